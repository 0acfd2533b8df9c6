"""Stamps as real loggers write them give every sample once, in order, at the true rate."""

import numpy as np
import pytest

from imuforge import ImuforgeError
from imuforge.recordings.timing import steady_clock
from support.exports import dated, lines, put, read, whole

AXES = "wrist.acc.x,wrist.acc.y,wrist.acc.z"


def counting(rows):
    """Samples whose x is their row in thousandths."""
    return np.column_stack([np.asarray(rows) / 1000, np.full(len(rows), 0.5), np.full(len(rows), 9.8)])


def read_stamps(folder, header, *stamps, rows=None, **options):
    """Each recording's rate and rows, and the warnings."""
    samples = counting(range(len(stamps[0])) if rows is None else rows)
    recordings, said = read(put(folder, {"a.csv": lines(f"{header},{AXES}", *stamps, samples)}), **options)
    return [(r.rate_hz, np.round(r.samples[:, 0].astype(float) * 1000, 2).tolist()) for r in recordings], said


def one(rate_hz, rows):
    return [(rate_hz, list(range(rows)))]


@pytest.mark.parametrize(("per_packet", "apart_s", "first"), [(25, 1e-3, 0), (25, 0, 0), (25, 0, 17), (100, 2e-4, 0)])
def test_packets_seconds_apart_are_one_recording(tmp_path, per_packet, apart_s, first):
    packet, place = np.divmod(np.arange(first, first + 10 * per_packet), per_packet)
    found, said = read_stamps(tmp_path, "time_s", packet * per_packet / 25 + place * apart_s)
    assert found == one(25, 10 * per_packet) and "stamps come in bursts" in said


def test_true_bursts_from_a_logger_that_sleeps_stay_apart_unless_the_rate_says_otherwise(tmp_path):
    packet, place = np.divmod(np.arange(250), 25)
    stamps, rows = packet + place / 1000, packet * 200 + place
    assert [rate for rate, _ in read_stamps(tmp_path, "time_s", stamps, rows=rows)[0]] == [1000] * 10
    assert read_stamps(tmp_path, "time_s", stamps, rows=rows, rate_hz=25)[0] == [(25, rows.tolist())]


def test_packets_that_are_held_up_or_overtaken_are_not_taken_for_lost(tmp_path):
    packet, place = np.divmod(np.arange(800), 4)
    stamps = np.where((packet >= 50) & (packet < 54), 5.4 + (packet - 50) * 0.008, packet / 10 + 0.035) + place / 1000
    rows = np.r_[0:400, 416:432, 400:416, 432:800]
    ((rate_hz, found),), _ = read_stamps(tmp_path, "time_s", stamps[rows], rows=rows)
    assert rate_hz == pytest.approx(40, abs=0.05) and found == list(range(800))


@pytest.mark.parametrize("chunk_rows", [1 << 19, 42])
def test_swapped_rows_are_put_back(tmp_path, monkeypatch, chunk_rows):
    monkeypatch.setattr(steady_clock, "SURVEYED_ROWS", chunk_rows)
    rows = np.r_[1, 0, 2:41, 42, 41, 43:90, 91:96, 90, 96:298, 299, 298]
    found, said = read_stamps(tmp_path, "time_s", rows / 25, rows=rows)
    assert found == one(25, 300) and said == "a.csv: put 12 rows back in the order of time"


@pytest.mark.parametrize("back_rows", [3, 3.5])
def test_a_clock_that_is_set_back_is_not_sorted(tmp_path, back_rows):
    found, _ = read_stamps(tmp_path, "time_s", np.r_[np.arange(100), np.arange(100, 200) - back_rows] / 25)
    assert [rows for _, rows in found] == [list(range(100)), list(range(100, 200))]


@pytest.mark.parametrize("damaged", ["4", "40000", "20:00:02.000x"])
def test_one_damaged_stamp_costs_its_row_alone(tmp_path, damaged):
    stamps = dated(np.arange(200) / 50, "%H:%M:%S.%f") if ":" in damaged else list(np.arange(200) * 20)
    stamps[100] = damaged
    found, said = read_stamps(tmp_path, "time (ms)", stamps)
    assert found == one(50, 200) and "dropped 1 row" in said


def test_many_damaged_stamps_are_refused(tmp_path):
    stamps = dated(np.arange(200) / 50, "%H:%M:%S.%f")
    stamps[100:120] = ["noon"] * 20
    with pytest.raises(ImuforgeError, match="row 102: 'noon' is not a time"):
        read_stamps(tmp_path, "time", stamps)


MILLIS = 57_005 + np.arange(400) * 20
SPELLINGS = {
    "clock": [f"12:{t // 60000:02}:{t // 1000 % 60:02}.{t % 1000}" for t in MILLIS],
    "no zeros at all": [f"9:{t // 60000}:{t // 1000 % 60}:{t % 1000}" for t in MILLIS],
    "date": [f"2024-03-20 12:{t // 60000:02}:{t // 1000 % 60:02}.{t % 1000}" for t in MILLIS],
    "seconds": [f"{t // 1000}.{t % 1000}" for t in MILLIS],
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_milliseconds_with_no_leading_zeros(tmp_path, spelling):
    found, said = read_stamps(tmp_path, "time", SPELLINGS[spelling])
    assert found == one(50, 400) and said == "a.csv: its milliseconds lack their leading zeros, so .5 is 5 ms"


def test_fractions_with_no_trailing_zeros_stay_fractions(tmp_path):
    assert read_stamps(tmp_path, "time", [f"12:00:{10 + row / 8:g}" for row in range(200)]) == (one(8, 200), "")


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("time,ms", [dated(MILLIS / 1000, "%H:%M:%S"), MILLIS % 1000]),
        ("Date,Time,Milliseconds", [["2024-03-20"] * 400, dated(MILLIS / 1000, "%H:%M:%S"), MILLIS % 1000]),
        ("millis,datetime", [MILLIS % 1000, dated(MILLIS / 1000, "%Y-%m-%d %H:%M:%S")]),
        ("secs,nsecs", [1_700_000_000 + MILLIS // 1000, MILLIS % 1000 * 10**6]),
        ("second,ms", [MILLIS // 1000 % 60, MILLIS % 1000]),
        ("time,millis", [dated(MILLIS / 1000, "%H:%M:%S"), MILLIS - MILLIS[0]]),
    ],
)
def test_a_clock_and_its_fraction_in_two_columns(tmp_path, header, columns):
    assert read_stamps(tmp_path, header, *columns) == (one(50, 400), "")


@pytest.mark.parametrize(
    "stretches", [[(100, 600), (25, 100)], [(100, 600), (5, 40), (100, 300)], [(10, 600), (100, 300)]]
)
def test_a_stretch_at_another_rate_is_a_recording_of_its_own(tmp_path, stretches):
    steps = np.concatenate([np.full(rows, 1 / rate_hz) for rate_hz, rows in stretches])
    found, said = read_stamps(tmp_path, "time_s", np.cumsum(steps))
    assert [rate for rate, _ in found] == [rate for rate, _ in stretches] and "where the rate changes" in said
    assert [row for _, rows in found for row in rows] == list(range(len(steps))), "none is dropped or made up"


def test_samples_lost_at_random_are_no_change_of_rate(tmp_path):
    rows = np.flatnonzero(np.r_[np.ones(500), np.random.default_rng(0).random(999) < 0.7, 1])
    rows = np.union1d(rows, np.arange(0, 1500, 4))
    assert read_stamps(tmp_path, "time_s", rows / 100, rows=rows)[0] == one(100, 1500)


def test_stamps_with_five_digits_give_no_false_gaps(tmp_path):
    millis = 990_000 + np.r_[0:1500, 1600:2500] * 1000 / 51.2
    found, said = read_stamps(tmp_path, "time (ms)", [f"{stamp:.5g}" for stamp in millis])
    assert [rows for _, rows in found] == [list(range(1500)), list(range(1500, 2400))]
    assert [rate for rate, _ in found] == pytest.approx([51.2, 51.2], abs=0.03) and "too few digits" in said


def test_a_rate_that_the_stamps_overrule_is_not_ignored_in_silence(tmp_path):
    stamps = whole(np.arange(100) * 25)
    assert "ignored --data-rate 50, as its own rate is 40 Hz" in read_stamps(tmp_path, "ms", stamps, rate_hz=50)[1]
    assert read_stamps(tmp_path, "ms", stamps, rate_hz=40) == (one(40, 100), "")
