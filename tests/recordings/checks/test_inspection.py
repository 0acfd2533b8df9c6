"""Each fault that `inspect` names, and what comes near one without being it."""

from dataclasses import replace

import numpy as np
import pytest

import imuforge
from imuforge.recordings import streaming
from support import made_up

G = 9.80665


@pytest.fixture(params=[streaming.BLOCK_VALUES, 6 * 130], ids=["whole", "in blocks"], autouse=True)
def block_values(request, monkeypatch):
    monkeypatch.setattr(streaming, "BLOCK_VALUES", request.param)


@pytest.fixture
def walk(recordings):
    return recordings[1]


def with_values(recording, where, values):
    samples = recording.samples.copy()
    samples[where] = values
    return replace(recording, samples=samples)


def said_of(*recordings):
    return imuforge.inspect(recordings).warnings


def test_sound_recordings_get_their_figures_and_no_warning(recordings):
    found = imuforge.inspect(recordings)
    assert found.warnings == []
    for summary, recording in zip(found.recordings, recordings, strict=True):
        assert summary.samples == 500
        assert summary.sensors[1].mean == pytest.approx(recording.samples[:, 3:].mean(axis=0), abs=1e-5)
        assert summary.sensors[1].std == pytest.approx(recording.samples[:, 3:].std(axis=0), abs=1e-5)


def test_groups_add_up_a_persons_activity(recordings, walk):
    faster = replace(recordings[4], subject="p1", rate_hz=50.0, sensors=walk.sensors[:1], samples=walk.samples[:, 3:])
    (group,) = imuforge.inspect([walk, faster]).groups
    assert (group.subject, group.label, group.recordings, group.duration_s) == ("p1", "walk", 2, 30)
    assert (group.rates_hz, group.sensors) == ([25, 50], ["wrist.acc", "wrist.gyro"])


def test_a_sensor_at_the_end_of_its_range_is_told_from_one_that_swings_as_far(walk):
    wild = with_values(walk, np.s_[:, 0], walk.samples[:, 0] * 25)
    assert said_of(wild) == []
    assert said_of(replace(wild, samples=wild.samples.clip(-2 * G, 2 * G))) == [
        "wrist.acc is clipped by its own range, at 2.0 g, in p1/walk/1.csv"
    ]


def test_a_channel_that_sticks_for_a_while(walk):
    assert said_of(with_values(walk, np.s_[100:140, 4], 0.25)) == []
    assert said_of(with_values(walk, np.s_[100:300, 4], 0.25)) == [
        "wrist.gyro.y is stuck at one value, for up to 8 s, in p1/walk/1.csv"
    ]


def test_padding_with_zeros(walk):
    assert said_of(with_values(walk, np.s_[-3:, :3], 0)) == []
    assert said_of(with_values(walk, np.s_[-150:, :3], 0)) == [
        "wrist.acc is padded with zeros, for up to 6 s, in p1/walk/1.csv"
    ]


def test_a_gap_is_told_from_a_change_of_label(recordings, walk):
    run = replace(recordings[2], source=walk.source, start_s=20.0)
    assert said_of(walk, run) == []
    found = imuforge.inspect([walk, replace(run, start_s=23.5)])
    assert found.warnings == [
        "3.5 s are missing in 1 gap, which no window spans; the longest is 3.5 s, from 20.0 s in p1/walk/1.csv"
    ]
    assert {group.label: group.gaps for group in found.groups} == {"walk": 1, "run": 0}


@pytest.mark.parametrize("rows", [np.s_[:], np.s_[37:410]], ids=["copy", "excerpt"])
def test_samples_that_two_people_share(walk, rows):
    copy = replace(walk, source="other.csv", samples=walk.samples[rows])
    assert said_of(walk, replace(copy, subject="p2")) == [
        "samples are duplicated across people, who are then no strangers to one another: "
        "p1/walk/1.csv (p1) = other.csv (p2)"
    ]
    assert said_of(walk, copy) == ["samples are duplicated, and so count twice: p1/walk/1.csv = other.csv"]


def test_two_still_and_coarse_sensors_are_no_copies():
    def still(rng, label):
        return np.array([0, 0, 9.8]) + 0.04 * (rng.random((5000, 3)) < 0.2)

    assert said_of(*made_up.from_samples(still, ["rest"])) == []


def test_unbalanced_classes(recordings, walk):
    assert said_of(walk, replace(recordings[2], samples=recordings[2].samples[:200])) == []
    assert said_of(walk, replace(recordings[2], samples=recordings[2].samples[:100])) == [
        "the classes are unbalanced: walk has 20.0 s, over 3 times run (4.0 s)"
    ]


def test_names_that_differ_only_in_case(recordings, walk):
    assert said_of(walk, replace(recordings[4], label="Walk", subject="P1")) == [
        "the labels 'Walk', 'walk' differ only in case, but count as different labels",
        "the subjects 'P1', 'p1' differ only in case, but count as different subjects",
    ]


def test_recordings_with_and_without_gravity(recordings, walk):
    without = replace(recordings[4], sensors=(imuforge.Sensor("wrist", "linacc"), walk.sensors[1]))
    *missing, mixed = said_of(walk, without)
    assert missing == ["wrist.acc is missing from p2/walk/1.csv", "wrist.linacc is missing from p1/walk/1.csv"]
    assert mixed.startswith("some recordings include gravity, as p1/walk/1.csv, and some do not, as p2/walk/1.csv")


def test_the_heart_rate_is_a_mean_of_those_that_are_known(walk):
    beats = np.float32([np.nan, 60, 90, np.nan] * 125)
    assert imuforge.inspect([replace(walk, heart_rate_bpm=beats)]).recordings[0].heart_rate_bpm == 75


@pytest.mark.parametrize("block_values", [streaming.BLOCK_VALUES], indirect=True)
def test_dsa_has_one_persons_rowing_under_two_names(public_data):
    rowing = imuforge.read_recordings(public_data("dsa") / "data/a17", subjects=["p3", "p4", "p8"])
    assert np.array_equal(rowing[1].samples[:-10], rowing[2].samples[10:])
    (warning,) = said_of(*rowing)
    assert "duplicated across people" in warning and "p3" not in warning
