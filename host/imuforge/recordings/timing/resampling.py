"""Changes the sample rate without aliasing."""

from fractions import Fraction
from functools import lru_cache

import numpy as np

from ..recording import Floats, Samples

SAME_RATE = 0.001
"""Rates within this fraction of each other count as one: sensors' own clocks differ by more."""


def ratio(from_hz: float, to_hz: float) -> tuple[int, int]:
    """The factors to go up by and then down by."""
    if abs(from_hz / to_hz - 1) <= SAME_RATE:
        return 1, 1
    return (
        Fraction(to_hz / from_hz).limit_denominator(max(1000, round(1000 * from_hz / to_hz) // 10)).as_integer_ratio()
    )


def reach(up: int, down: int) -> int:
    """How far the filter looks to each side, in samples at `up` times the first rate."""
    return 0 if up == down else 20 * max(up, down)


def resample(samples: Samples, from_hz: float, to_hz: float) -> tuple[Samples, float]:
    """The samples at a rate within 0.1% of `to_hz`, and that rate.

    The filter is flat to 0.7 of the lower Nyquist frequency and at least 70 dB down above that frequency.
    A result depends on nothing beyond its `reach`, so a stream can be resampled in parts to the same bits.
    """
    up, down = ratio(from_hz, to_hz)
    if up == down:
        return samples, from_hz
    from scipy import signal

    resampled = signal.resample_poly(samples.astype(np.float64), up, down, window=_taps(up, down), padtype="edge")
    return resampled.astype(np.float32), from_hz * up / down


@lru_cache(maxsize=4)
def _taps(up: int, down: int) -> Floats:
    from scipy import signal

    taps: Floats = signal.firwin(2 * reach(up, down) + 1, 0.86 / max(up, down), window=("kaiser", 8.0))
    # The filter's phases differ slightly in gain, which would turn gravity into ripple on a still sensor.
    phases = np.arange(len(taps)) % up
    return np.asarray(taps / (up * np.bincount(phases, taps)[phases]))
