"""Conversion to a model's rate and counts."""

import numpy as np
import pytest

from imuforge import DataWarning, ImuforgeError, Recording, Reporter, Sensor
from imuforge.recordings import limits
from imuforge.recordings.counts import to_runs
from support import built


def convert(samples, rate_hz=25.0):
    recording = Recording("r", None, None, rate_hz, (Sensor("wrist", "acc"),), np.array(samples, dtype=np.float32))
    return to_runs([recording], built.inputs(4, 4), Reporter())[0].counts


def test_another_rate_is_resampled_openly_or_refused():
    samples = np.random.default_rng(0).normal(size=(400, 3))
    with pytest.warns(DataWarning, match="resampled 1 recording to 25 Hz from 100 Hz"):
        assert len(convert(samples, 100.0)) == 100
    with pytest.raises(ImuforgeError, match="too far from the model's 25 Hz"):
        convert(samples, 0.05)


def test_resampling_past_its_limit_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "RESAMPLED_VALUES", 299)
    with pytest.raises(ImuforgeError, match="would have 300 values at 25 Hz"):
        convert(np.ones((400, 3)), 100.0)


def test_counts_round_to_nearest_and_saturate_with_a_warning():
    in_counts = np.array([[2048, 0.4, 1], [-2048, 0.6, 2], [40000, -0.6, 3], [-40000, -0.4, 4]])
    with pytest.warns(DataWarning, match=r"clipped .*: 2 of wrist.acc.x$"):
        counts = convert(in_counts * 9.80665 / 2048)
    assert counts.tolist() == [[2048, 0, 1], [-2048, 1, 2], [32767, -1, 3], [-32768, 0, 4]]


def test_a_channel_that_quantises_to_a_constant_is_named():
    with pytest.warns(DataWarning, match="^wrist.acc.y: constant"):
        convert(np.random.default_rng(0).normal(size=(50, 3)) * [1, 1e-4, 1])


def test_a_recording_refuses_samples_that_are_not_numbers():
    with pytest.raises(ImuforgeError, match="finite samples"):
        convert([[np.nan, 0, 0]] * 4)
