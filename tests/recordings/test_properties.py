"""Any dialect reads back the same, however the file is cut into blocks; and no damage gives a traceback."""

import os
import tracemalloc

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from imuforge import ImuforgeError
from imuforge.recordings import spool
from imuforge.recordings.reading import read_pieces
from imuforge.recordings.tables import decoding
from imuforge.recordings.timing import steady_clock
from imuforge.reporter import Collector
from support.exports import ACC, DPS, EPOCH_S, EXPORTS, TIME, G, assert_true, dated, lines, put, read, triples, whole
from support.made_up import HEADER

pytestmark = pytest.mark.slow

FUZZ_ROUNDS = int(os.environ.get("IMUFORGE_FUZZ_ROUNDS", 12))

STAMPS = {
    "time (s)": [f"{t:.2f}" for t in TIME],
    "time_ms": whole(TIME * 1e3),
    "t": whole(TIME * 1e6),
    "timestamp": EPOCH_S * 10**9 + whole(TIME * 1e9),
    "datetime": dated(TIME + 59),
    "Time": dated(TIME, "%d.%m.%Y %H:%M:%S.%f"),
}
UNITS = {"m/s²": ACC, "g": ACC / G, "mg": ACC / G * 1000}


@settings(max_examples=120, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.data())
def test_any_dialect_reads_back_the_same(tmp_path, monkeypatch, data):
    def one_of(*choices):
        return data.draw(st.sampled_from(choices))

    delimiter, mark, end = one_of(",", ";", "\t"), one_of(".", ","), one_of("\n", "\r\n", "\r")
    quoting = '"{}"' if delimiter == mark else one_of("{}", '"{}"', " {} ")
    number, time, unit = one_of("{:.5f}", "{:.6E}", "{:+.7g}"), one_of(*STAMPS), one_of(*UNITS)
    label = one_of("walk", "Gehen über", "007", "NA")
    header = triples(one_of("acc_{} (%s)", "Accelerometer {} [%s]", "a{} (%s)") % unit, "gyro {} (°/s)").split(",")
    columns = [
        [name, *(number.format(value).replace(".", mark) for value in values)]
        for name, values in zip(header, np.hstack([UNITS[unit], DPS]).T, strict=True)
    ]
    columns += [[time, *(str(s).replace(".", mark) if time == "time (s)" else s for s in STAMPS[time])]]
    columns += [["label", *[label] * 100], ["battery", *["97"] * 100]]
    rows = [
        delimiter.join(map(quoting.format, row))
        for row in zip(*(columns[at] for at in data.draw(st.permutations(range(9)))), strict=True)
    ]
    rows[0] = one_of(str, str.upper, str.lower)(rows[0])
    rows.insert(data.draw(st.integers(1, 100)), one_of("", delimiter * 8, "# pause"))
    titles = one_of([], ["Second try, indoors; 3 people", ""], [f"sep={delimiter}"], ["Log" + delimiter * 8])
    content = end.join(titles + rows) + one_of("", end, end * 3, end + rows[-1][:3])

    monkeypatch.setattr(decoding, "BLOCK_BYTES", one_of(1 << 20, 1 << 20, 3001))
    path = tmp_path / one_of("a.csv", "a.txt", "a.xls", "a")
    path.write_bytes(content.encode(one_of("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")))
    (recording,), _ = read(path)
    assert_true(recording, "imu acc gyro", tolerance=1e-4)
    assert recording.label == label


def awkward(rng, kind):
    """Stamps with gaps, and a second sensor that may be slower."""
    time_s = np.arange(600) / 100
    time_s += {"jitter": rng.uniform(-3e-3, 3e-3, 600), "uneven": rng.uniform(-49e-4, 49e-4, 600)}.get(kind, 0)
    time_s = np.repeat(time_s[::4], 4) if kind == "packets" else time_s
    time_s[400:] += 1
    rows = np.sort(rng.choice(600, 600)) if kind == "lost and repeated" else np.arange(600)
    gyro = rng.normal(size=(600, 3)).round(3).astype(object)
    gyro[np.arange(600) % 3 > 0 if kind == "slower" else []] = ""
    header = HEADER + "," + triples("wrist.gyro.{}") + ",label"
    return lines(header, time_s[rows], rng.normal(6, 1, (600, 3)), gyro, np.repeat(["a", '"b\nc"', "a"], 200))


@pytest.mark.parametrize("kind", ["steady", "jitter", "uneven", "packets", "lost and repeated", "slower"])
def test_a_file_gives_the_same_however_it_is_cut(tmp_path, monkeypatch, kind):
    put(tmp_path, {"a.csv": awkward(np.random.default_rng(0), kind)})
    uncut, said = read(tmp_path)
    monkeypatch.setattr(decoding, "BLOCK_BYTES", 2999)
    monkeypatch.setattr(steady_clock, "CHUNK_VALUES", 100)
    monkeypatch.setattr(spool, "HELD_BYTES", 3000)
    cut, said_cut = read(tmp_path)
    assert (said_cut, len(uncut) > 2) == (said, True)
    for one, other in zip(cut, uncut, strict=True):
        assert (one.label, one.start_s, one.rate_hz) == (other.label, other.start_s, other.rate_hz)
        np.testing.assert_allclose(one.samples, other.samples, atol=1e-6)


def test_memory_does_not_grow_with_a_file(tmp_path, monkeypatch):
    for module, name in ((decoding, "BLOCK_BYTES"), (spool, "HELD_BYTES"), (spool, "IN_MEMORY_BYTES")):
        monkeypatch.setattr(module, name, 1 << 16)
    monkeypatch.setattr(steady_clock, "CHUNK_VALUES", 1 << 13)
    monkeypatch.setattr(steady_clock, "SURVEYED_ROWS", 1 << 13)
    peaks = []
    for rows in (100, 50_000, 250_000):
        put(tmp_path, {"a.csv": HEADER + "\n" + "".join(f"{row / 100},1,2,9\n" for row in range(rows))})
        tracemalloc.start()
        pieces = [(p.continues, len(p.recording.samples)) for p in read_pieces(tmp_path, reporter=Collector())]
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert np.sum(pieces, axis=0).tolist() == [len(pieces) - 1, rows]
    assert peaks[2] - peaks[1] < 200_000 * 12 / 4, "a quarter of the added samples' size"


_SPLICES = [
    b"\n",
    b"\r",
    b",",
    b";",
    b'"',
    b"\0",
    b"\xff",
    b"-",
    b"e308",
    b"e-320",
    b"e29",
    b"9" * 400,
    b"nan",
    b"inf",
    b"#",
    b" ",
    b":",
    b"(",
    b"[",
    b"0",
]


def damaged(rng, content):
    content = bytearray(content)
    for _ in range(rng.integers(1, 4)):
        at = int(rng.integers(min(len(content), rng.choice([120, 500, 10**6])) + 1))
        other, length = int(rng.integers(len(content) + 1)), int(rng.choice([0, 1, 1, 5, 60]))
        splice = _SPLICES[rng.integers(len(_SPLICES))]
        changes = [splice, splice, b"", rng.bytes(length), content[other : other + 90]]
        content[at : None if rng.random() < 0.08 else at + length] = changes[rng.integers(len(changes))]
        if rng.random() < 0.1:
            content = content.replace(content[at : at + 1] or b",", splice[:5])
    return bytes(content)


@pytest.mark.parametrize("name", EXPORTS)
def test_damage_gives_recordings_or_one_clear_line(tmp_path, name):
    files = {file: own if isinstance(own, bytes) else own.encode() for file, own in EXPORTS[name][1].items()}
    for seed in range(FUZZ_ROUNDS):
        rng = np.random.default_rng([seed, list(EXPORTS).index(name)])
        victim = list(files)[rng.integers(len(files))]
        try:
            recordings, _ = read(put(tmp_path, files | {victim: damaged(rng, files[victim])}))
        except ImuforgeError as error:
            assert str(tmp_path) in str(error) or any(file in str(error) for file in files)
            assert "\n" not in str(error)
        else:
            assert all(len(recording.samples) and np.isfinite(recording.start_s) for recording in recordings)
