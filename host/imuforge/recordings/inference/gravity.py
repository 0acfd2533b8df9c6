"""Measures a gyroscope's unit by how gravity turns in the accelerometer beside it.

Gravity is fixed, so in the sensor's frame it turns against the sensor: da/dt = a x w, with w in rad/s. A least-squares
fit of the left side to the right gives the size of w's unit. A limb's own acceleration spoils the fit, so each window
of a few seconds has its own, and only those that fit well count. The result is good to a factor of about three.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..recording import Floats
from ..units import magnitudes, median, steady_size

_SPAN_S = 0.3
"""The time over which a turn is measured."""
_SPAN_ROWS = 15
"""The same where there is no clock."""
_WINDOW_SPANS = 4
_NEAR_GRAVITY = 0.6
_LEAST_CORRELATION = 0.8
_LEAST_TURN_RAD = 0.1
_FEWEST_WINDOWS = 2
_SAME_SCALE = 2.5


class Motion(NamedTuple):
    """An accelerometer and a gyroscope, in any units, at the same times."""

    time: Floats
    acc: Floats
    gyro: Floats


def gyro_scale(files: Iterable[Motion], in_seconds: bool) -> float | None:
    """The radians that one of the gyroscope's units turns in one unit of `time`. None if gravity does not tell."""
    scales = np.concatenate([np.empty(0), *(_scales(motion, in_seconds) for motion in files)])
    if len(scales) < _FEWEST_WINDOWS:
        return None
    scale = median(scales)
    agreeing = (scales > scale / _SAME_SCALE) & (scales < scale * _SAME_SCALE)
    return scale if agreeing.sum() >= max(_FEWEST_WINDOWS, 0.6 * len(scales)) else None


def _scales(motion: Motion, in_seconds: bool) -> Floats:
    """The scale by each window in which gravity turns, and does so as the gyroscope says."""
    time, acc, gyro = motion
    steps = np.diff(time)
    if not (steps > 0).any() or not (gravity := max(steady_size(acc), 0.8 * median(magnitudes(acc)))):
        return np.empty(0)
    # Stamps may be coarse or come in packets, so each row counts as one mean step, and only pauses break a span.
    pauses = (steps < 0) | (steps > 3 * np.percentile(steps[steps > 0], 90))
    period = float(steps[~pauses].mean())
    rows = max(2, round(_SPAN_S / period)) if in_seconds else _SPAN_ROWS
    if len(acc) <= 2 * rows:
        return np.empty(0)
    size = magnitudes(acc) / gravity
    up = acc / gravity / np.maximum(size, 1e-6)[:, None]
    rate = np.cross(up, gyro)
    integral = np.vstack([np.zeros(3), np.cumsum(rate[1:] + rate[:-1], axis=0) * (period / 2)])
    is_far = np.abs(size - 1) > _NEAR_GRAVITY
    upsets = np.r_[0, np.cumsum(pauses | is_far[1:] | is_far[:-1])]
    calm = upsets[rows:] == upsets[:-rows]
    turned, foretold = ((each[rows:] - each[:-rows]) * calm[:, None] for each in (up, integral))

    windows = np.arange(0, len(calm), _WINDOW_SPANS * rows)
    pairs = ((turned, foretold), (turned, turned), (foretold, foretold))
    product, turns, rates = (np.add.reduceat((a * b).sum(axis=1), windows) for a, b in pairs)
    spans, product = np.add.reduceat(calm.astype(int), windows), np.abs(product)  # some chips' axes are left-handed
    fits = (
        (spans >= rows) & (turns > spans * _LEAST_TURN_RAD**2) & (product > _LEAST_CORRELATION * np.sqrt(turns * rates))
    )
    fits &= rates > 0
    return np.asarray(product[fits] / rates[fits])
