"""Resampling, and conversion to a model's counts."""

import numpy as np
import pytest

from imuforge import DataWarning, ImuforgeError, Recording, Reporter, Sensor
from imuforge.recordings import limits
from imuforge.recordings.counts import to_runs
from imuforge.recordings.timing.resampling import resample
from support import built

RATES = [(100, 25), (421.42, 100), (100.28, 100), (99.57, 100), (25, 50), (3200, 12.5)]


def tone(frequency_hz, rate_hz, samples):
    return (9.8 + np.sin(2 * np.pi * frequency_hz * np.arange(samples) / rate_hz))[:, None].astype(np.float32)


def convert(samples, rate_hz=25.0):
    recording = Recording("r", None, None, rate_hz, (Sensor("wrist", "acc"),), np.array(samples, dtype=np.float32))
    return to_runs([recording], built.inputs(4, 4), Reporter())[0].counts


@pytest.mark.parametrize(("from_hz", "to_hz"), RATES)
def test_resampling_keeps_the_pass_band_in_size_and_time(from_hz, to_hz):
    frequency_hz = 0.35 * min(from_hz, to_hz)
    resampled, rate_hz = resample(tone(frequency_hz, from_hz, round(20 * from_hz)), from_hz, to_hz)
    assert rate_hz == pytest.approx(to_hz, rel=0.001)
    assert len(resampled) == pytest.approx(20 * rate_hz, abs=1.5)
    np.testing.assert_allclose(resampled[50:-50], tone(frequency_hz, rate_hz, len(resampled))[50:-50], atol=0.002)


@pytest.mark.parametrize(("from_hz", "to_hz"), [(100, 25), (421.42, 100), (3200, 12.5)])
@pytest.mark.parametrize("of_nyquist", [1.01, 1.5, 3.7])
def test_resampling_does_not_alias(from_hz, to_hz, of_nyquist):
    resampled, _ = resample(tone(of_nyquist * to_hz / 2, from_hz, round(20 * from_hz)), from_hz, to_hz)
    assert np.abs(resampled[50:-50] - 9.8).max() < 10 ** (-70 / 20)


@pytest.mark.parametrize(("from_hz", "to_hz"), RATES)
def test_a_still_sensor_stays_still_to_its_very_ends(from_hz, to_hz):
    assert np.ptp(resample(tone(0, from_hz, 2000), from_hz, to_hz)[0]) < 1e-5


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
