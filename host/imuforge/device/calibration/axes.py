"""Finds how a gyroscope's or a magnetometer's axes lie in the accelerometer's, from a board that is turned about.

Each tries all 48 ways to swap and reverse three axes. A result such as (2, -1, 3) says that the accelerometer's x, y
and z are the other sensor's y, -x and z. It is None if the motion does not show.
"""

from itertools import permutations, product

import numpy as np
from numpy.typing import NDArray

from ...recordings.recording import Floats
from .readings import Readings

Axes = tuple[int, ...]

ALIGNED: Axes = (1, 2, 3)

_CANDIDATES = [
    tuple(np.multiply(order, signs).tolist()) for order in permutations(ALIGNED) for signs in product((1, -1), repeat=3)
]
_MATRICES = np.array([[np.sign(axis) * np.eye(3)[abs(axis) - 1] for axis in axes] for axes in _CANDIDATES])

_SPAN_S = 0.5
_MOST_SHAKE_G = 0.15
"""Further from 1 g than this, the accelerometer does not show which way is up."""

_LEAST_SAMPLES = 50
_MOST_UNEXPLAINED = 0.25
_LEAST_SPREAD = 0.05
"""The variance that "up" must have in every direction. A board that is turned every way gives a third."""

_TO_CONFIRM, _TO_REFUTE = 1.5, 3.0
"""How many times the winner's squared error the others must have if it is `ALIGNED`, and `ALIGNED` if it is not."""


def compose(outer: Axes, inner: Axes) -> Axes:
    """The axes that remap by `inner` and then by `outer`."""
    return tuple(inner[abs(axis) - 1] * (1 if axis > 0 else -1) for axis in outer)


def gyroscope_axes(readings: Readings) -> Axes | None:
    """The axes with which the rotation best predicts how "up" moves. The readings must have no offsets."""
    up, is_calm = _up(readings)
    span, times_s = max(1, round(_SPAN_S * readings.rate_hz)), readings.times_s
    # Up changes by its cross product with the rotation. This has that change for each axis taken as each other.
    changes = np.einsum("nik,nj->nijk", np.cross(up[:, None], np.eye(3)), np.radians(readings.axes["gyro"]))
    totals = (np.cumsum(changes, axis=0) - changes / 2) / readings.rate_hz
    is_whole = np.rint((times_s[span:] - times_s[:-span]) * readings.rate_hz) == span
    moved = up[span:] - up[:-span]
    used = is_whole & is_calm[span:] & is_calm[:-span] & (np.linalg.norm(moved, axis=1) > 0.1)
    if used.sum() < _LEAST_SAMPLES * readings.rate_hz / 25:
        return None
    predicted = np.einsum("cij,nijk->cnk", _MATRICES, (totals[span:] - totals[:-span])[used])
    errors = ((predicted - moved[used]) ** 2).sum(axis=(1, 2))
    return _winner(errors) if errors.min() < _MOST_UNEXPLAINED * (moved[used] ** 2).sum() else None


def magnetometer_axes(readings: Readings) -> tuple[Axes | None, float]:
    """The axes with which the field keeps its angle to "up", and that dip below the horizon in degrees.

    With all three reversed it keeps its angle too, so those nearer to `ALIGNED` are given: only the dip's sign tells.
    """
    up, is_calm = _up(readings)
    if is_calm.sum() < _LEAST_SAMPLES or np.linalg.eigvalsh(np.cov(up[is_calm].T))[0] < _LEAST_SPREAD:
        return None, 0.0
    field = readings.axes["mag"][is_calm]
    sines = -np.einsum("ni,cij,nj->cn", up[is_calm], _MATRICES, field / np.linalg.norm(field, axis=1, keepdims=True))
    is_nearer = np.array([np.trace(each) > 0 or (np.trace(each) == 0 and each[0].sum() > 0) for each in _MATRICES])
    errors = np.where(is_nearer, sines.var(axis=1), np.inf)
    return _winner(errors), float(np.degrees(np.arcsin(np.median(sines[errors.argmin()]))))


def _up(readings: Readings) -> tuple[Floats, NDArray[np.bool_]]:
    """Unit vectors along the acceleration, and whether each is nearly all gravity."""
    sizes = np.linalg.norm(readings.axes["acc"], axis=1)
    return readings.axes["acc"] / np.maximum(sizes, 1e-9)[:, None], np.abs(sizes - 1) < _MOST_SHAKE_G


def _winner(errors: Floats) -> Axes | None:
    best, second = np.argsort(errors)[:2]
    if _CANDIDATES[best] == ALIGNED:
        return ALIGNED if errors[second] > _TO_CONFIRM * errors[best] + 1e-6 else None
    return _CANDIDATES[best] if errors[_CANDIDATES.index(ALIGNED)] > _TO_REFUTE * errors[best] + 1e-6 else None
