"""What a device sends is split into frames and text."""

from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from imuforge.device.serial.protocol import Frame, Splitter


@pytest.mark.slow
@given(st.lists(st.integers(0, 200), max_size=12))
def test_text_and_frames_are_parted_wherever_the_reads_fall(cuts):
    frame = Frame(0xC0, 0, b"fake 99%\r\n\0x")
    sent = b"walk 97%\r\n" + frame.encode() + "läuft 5%\r\nsit 100%\r\n".encode() + frame.encode() * 2 + b"last 1%\r\n"
    splitter, edges = Splitter(), [0, *sorted(cuts), len(sent)]
    heard = [item for start, end in pairwise(edges) for item in splitter.feed(sent[start:end])]
    assert heard == ["walk 97%", frame, "läuft 5%", "sit 100%", frame, frame, "last 1%"]
