"""`monitor` on a scripted device that decides by itself."""

from itertools import islice

import pytest

import imuforge
from imuforge import ImuforgeError
from imuforge.device.serial.protocol import Request
from support import built
from support.fake_device import HANG_UP, Listener, device, hello, samples

RELEASE = (Request.RELEASE, b"")


def test_it_gives_decisions_and_passes_on_what_the_device_says():
    said = b"boot: 3\r\n5% uphill 97%\r\n" + samples(1) + b"imuforge: samples dropped: 3\r\nsit 100%\r\n"
    listener = Listener()
    with device({RELEASE: [said]}, hello(7), sensor=2) as port:
        decisions = list(islice(imuforge.monitor(port=port, reporter=listener), 2))
    assert [(each.label, each.confidence) for each in decisions] == [("5% uphill", 97), ("sit", 100)]
    assert "no sensor answers" in listener.told[1] and listener.told[2] == "samples dropped: 3"


@pytest.mark.parametrize(
    ("state", "model", "message"),
    [
        ({}, None, "runs the recorder"),
        ({"greeting": hello(7), "sensor": 0}, None, "replay only"),
        ({"greeting": hello(7)}, built.model(), "another model"),
        ({"greeting": hello(7), "after": {RELEASE: [HANG_UP]}}, None, "lost the link"),
    ],
)
def test_a_device_with_nothing_to_show_is_an_error(state, model, message):
    with device(**state) as port, pytest.raises(ImuforgeError, match=message):
        next(imuforge.monitor(model, port=port))
