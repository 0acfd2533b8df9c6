"""The rate is found through jitter, lost samples are filled, and gaps split a recording."""

import numpy as np
import pytest

from imuforge import DataWarning, ImuforgeError, read_recordings
from support.made_up import HEADER, resting, table, write


def read(tmp_path, text):
    return read_recordings(write(tmp_path / "r.csv", text))


def rows_of(recording):
    """Which rows of a `resting` table the samples came from."""
    return np.round(recording.samples[:, 0].astype(float) * 1000, 2).tolist()


@pytest.mark.parametrize("rate_hz", [2, 12.5, 50, 100])
@pytest.mark.parametrize("start_s", [0, 1_700_000_000])
def test_the_rate_is_recovered_through_jitter_and_no_sample_moves(tmp_path, rate_hz, start_s):
    time_s = start_s + (np.arange(300) + np.random.default_rng(0).uniform(-0.3, 0.3, 300)) / rate_hz
    (recording,) = read(tmp_path, resting(time_s) + "\n\n")
    assert recording.rate_hz == rate_hz
    assert rows_of(recording) == list(range(300))


@pytest.mark.parametrize("rate_hz", [60, 104, 119, 416])
def test_stamps_rounded_to_a_coarse_clock_give_the_true_rate(tmp_path, rate_hz):
    (recording,) = read(tmp_path, resting(np.round(np.arange(3000) / rate_hz, 2)))
    assert (recording.rate_hz, len(recording.samples)) == (rate_hz, 3000)


@pytest.mark.parametrize(("per_packet", "apart_s"), [(2, 1e-3), (4, 2e-6), (10, 2e-4), (5, 0)])
def test_samples_stamped_in_packets_are_spaced_evenly_and_split_at_a_lost_one(tmp_path, per_packet, apart_s):
    packet, place = np.divmod(np.r_[0:1500, 1500 + per_packet : 3000], per_packet)
    with pytest.warns(DataWarning, match="stamps come in bursts; split at 1 gap"):
        first, second = read(tmp_path, resting(packet * per_packet / 50 + place * apart_s))
    assert (first.rate_hz, second.rate_hz, rows_of(first)) == (50, 50, list(range(1500)))


def test_stamps_that_would_need_mostly_invented_samples_are_refused(tmp_path):
    with pytest.raises(ImuforgeError, match="too uneven to give a rate"):
        read(tmp_path, resting(np.r_[np.arange(100) * 1e-6, 0.09 + np.arange(100) * 1e-6]))


def test_a_slower_sensor_does_not_thin_out_the_others(tmp_path):
    slow = ["" if row % 10 else row for row in range(200)]
    header = HEADER + ",wrist.mag.x,wrist.mag.y,wrist.mag.z"
    with pytest.warns(DataWarning, match=r"joined wrist\.acc, wrist\.mag by time"):
        (recording,) = read(tmp_path, table(header, np.arange(200) / 100, *[np.arange(200) % 2] * 3, *[slow] * 3))
    assert (recording.rate_hz, recording.samples[:, 0].tolist()) == (100, [0, 1] * 100)
    assert recording.samples[:, 3] == pytest.approx(np.minimum(np.arange(200), 190))


def test_a_gap_splits_the_recording(tmp_path):
    with pytest.warns(DataWarning, match="split at 1 gap$"):
        first, second = read(tmp_path, resting(np.r_[0:100, 150:230] / 50))
    assert (rows_of(first), rows_of(second)) == (list(range(100)), list(range(100, 180)))
    assert (first.start_s, second.start_s) == (0, 3)


def test_a_lost_sample_is_filled(tmp_path):
    with pytest.warns(DataWarning, match="filled 1 missing"):
        (recording,) = read(tmp_path, resting(np.r_[0:40, 41:100] / 50))
    assert (recording.rate_hz, rows_of(recording)) == (50, [*range(40), 39.5, *range(40, 99)])


def test_a_long_stretch_of_empty_values_is_a_gap(tmp_path):
    x = ["" if 100 <= row < 120 else 1 for row in range(200)]
    recordings = read(tmp_path, table(HEADER, np.arange(200) / 50, x, [0] * 200, [9.8] * 200))
    assert [len(recording.samples) for recording in recordings] == [100, 80]


def test_a_repeated_row_is_dropped(tmp_path):
    with pytest.warns(DataWarning, match="dropped 2 rows with a repeated time"):
        (recording,) = read(tmp_path, resting(np.r_[0:50, 49, 49, 50:100] / 50))
    assert rows_of(recording) == [*range(50), *range(52, 102)]


def test_uneven_samples_are_interpolated_in_time(tmp_path):
    time_s = np.cumsum(np.random.default_rng(0).uniform(0.005, 0.035, 500))
    with pytest.warns(DataWarning, match="unevenly timed"):
        (recording,) = read(tmp_path, table(HEADER, time_s, time_s, [0] * 500, [9.8] * 500))
    clock = recording.start_s + np.arange(len(recording.samples)) / recording.rate_hz
    assert recording.samples[:, 0] == pytest.approx(clock, abs=0.25 / recording.rate_hz)


def test_a_clock_that_starts_again_splits_the_recording(tmp_path):
    assert [len(recording.samples) for recording in read(tmp_path, resting(np.r_[0:60, 0:40] / 50))] == [60, 40]


def test_a_change_of_label_or_subject_splits_the_recording(tmp_path):
    labels = ["sit"] * 30 + [""] * 10 + ["sit"] * 20 + ["walk"] * 40
    subjects = ["p1"] * 80 + ["p2"] * 20
    text = table(HEADER + ",label,subject", np.arange(100) / 10, [0] * 100, [0] * 100, [9.8] * 100, labels, subjects)
    assert [(r.subject, r.label, r.start_s, len(r.samples)) for r in read(tmp_path, text)] == [
        ("p1", "sit", 0, 30),
        ("p1", None, 3, 10),
        ("p1", "sit", 4, 20),
        ("p1", "walk", 6, 20),
        ("p2", "walk", 8, 20),
    ]


def test_time_in_milliseconds_gets_a_warning(tmp_path):
    with pytest.warns(DataWarning, match="check that its time is in seconds"):
        read(tmp_path, resting(np.arange(100) * 20))
