"""Changing the sample rate without aliasing."""

from fractions import Fraction

import numpy as np

from .recording import Samples

SAME_RATE = 0.001
"""Rates within this fraction of each other count as one: sensors' own clocks differ by more."""


def resample(samples: Samples, from_hz: float, to_hz: float) -> tuple[Samples, float]:
    """The samples at a rate within 0.1% of `to_hz`, and that rate.

    The filter is flat to 0.7 of the lower Nyquist frequency and at least 70 dB down above that frequency.
    """
    if abs(from_hz / to_hz - 1) <= SAME_RATE:
        return samples, from_hz
    from scipy import signal

    ratio = Fraction(to_hz / from_hz).limit_denominator(max(1000, round(1000 * from_hz / to_hz) // 10))
    up, down = ratio.numerator, ratio.denominator
    wider = max(up, down)
    taps = signal.firwin(40 * wider + 1, 0.86 / wider, window=("kaiser", 8.0))
    # The filter's phases differ slightly in gain, which would turn gravity into ripple on a still sensor.
    mean = samples.mean(axis=0, dtype=np.float64)
    resampled = signal.resample_poly(samples - mean, up, down, window=taps, padtype="edge") + mean
    return resampled.astype(np.float32), from_hz * up / down
