"""Resampling keeps the pass band and does not alias."""

import numpy as np
import pytest

from imuforge.recordings.timing.resampling import resample

RATES = [(100, 25), (421.42, 100), (100.28, 100), (99.57, 100), (25, 50), (3200, 12.5)]


def tone(frequency_hz, rate_hz, samples):
    return (9.8 + np.sin(2 * np.pi * frequency_hz * np.arange(samples) / rate_hz))[:, None].astype(np.float32)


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
