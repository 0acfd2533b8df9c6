"""The quick parser of small tables gives what the full one gives, for sound tables and for damaged ones."""

import numpy as np
import pytest

from imuforge import ImuforgeError
from imuforge.recordings.assembly import small_tables
from support.exports import ACC, TIME, lines, put, read
from support.made_up import HEADER

TEXT = lines(HEADER + ",label", TIME[:20], ACC[:20], ["sit"] * 10 + ["007"] * 10)
SPLICES = ["", "\n", "\r", ",", " ", "\t", "_", "#", '"', "e9", "e99", "nan", "inf", "-", "+", ".", "é", "\0", "'"]


def outcome(folder):
    try:
        recordings, said = read(folder)
    except ImuforgeError as error:
        return str(error)
    return said, [(r.label, r.rate_hz, r.samples.tolist()) for r in recordings]


@pytest.mark.slow
@pytest.mark.parametrize("delimiter", ", \t")
def test_both_parsers_agree(tmp_path, monkeypatch, delimiter):
    rng, text, full, quick = np.random.default_rng(0), TEXT.replace(",", delimiter), small_tables.table_blocks, 0
    for splice in SPLICES * 2:
        at, calls = rng.integers(text.index("\n"), len(text)), []
        put(tmp_path, {"a.csv": text[:at] + splice + text[at + rng.integers(2) :]})
        with monkeypatch.context() as patch:
            patch.setattr(small_tables, "table_blocks", lambda *given, calls=calls: calls.append(1) or full(*given))
            ours, quick = outcome(tmp_path), quick + (not calls)
            patch.setattr(small_tables, "SMALL_BYTES", 0)
            assert ours == outcome(tmp_path), (at, splice)
    assert quick > 1, "the quick parser took some"
