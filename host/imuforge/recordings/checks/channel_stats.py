"""Measures each channel of one recording, a block at a time."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from imuforge_codegen.inputs import ScaledSensor

from ..counts import counts_per_si, with_default_scale
from ..recording import Floats, Recording, Samples, Sensor
from ..units import GRAVITY

_NARROWEST_RANGE = {"acc": 1.9 * GRAVITY, "linacc": 0.9 * GRAVITY, "gyro": math.radians(120), "mag": 120.0}
"""Just inside 2 g, 125 deg/s and 1.3 gauss. A plateau below these is not the end of a sensor's range."""

_FEWEST_SATURATED = 4
_NEAR_LIMIT = 0.05


class _Streaks:
    """The longest streak of true values in each row, over blocks laid end to end."""

    def __init__(self, rows: int) -> None:
        self.longest = np.zeros(rows, np.int64)
        self._open = np.zeros(rows, np.int64)

    def add(self, block: NDArray[np.bool_]) -> None:
        if not block.any():
            self._open[:] = 0
            return
        some_true = block.any(axis=1)
        self._open[~some_true] = 0
        for row in np.flatnonzero(some_true):
            ends = np.concatenate([[-1 - self._open[row]], np.flatnonzero(~block[row]), [block.shape[1]]])
            lengths = ends[1:] - ends[:-1] - 1
            self.longest[row], self._open[row] = max(self.longest[row], lengths.max()), lengths[-1]


@lru_cache(64)
def _ranges(sensors: tuple[Sensor, ...]) -> tuple[list[ScaledSensor], Floats, Floats]:
    """Each sensor's scale in a model, and each channel's count and narrowest range."""
    scales = list(map(with_default_scale, sensors))
    step = np.repeat([1 / counts_per_si(scale) for scale in scales], 3)
    return scales, step, np.repeat([_NARROWEST_RANGE[sensor.kind] for sensor in sensors], 3)


class ChannelStats:
    """Running statistics of a recording: a value for each channel, but for each sensor in `scales` and `zeros`.

    `step` is one count of a model. `held` counts the samples that repeat the one before, `zeros` those in which all
    of a sensor's axes are 0, and `saturated` those at the end of the sensor's range, which `limit` gives.
    """

    def __init__(self, start: Recording) -> None:
        sensors = start.sensors
        width = 3 * len(sensors)
        self.scales, self.step, self._narrowest = _ranges(sensors)
        self.rows = 0
        self.mean, self._squares, self.limit = np.zeros((3, width))
        self.low, self.high = np.full(width, np.inf), np.full(width, -np.inf)
        self.held, self.zeros = _Streaks(width), _Streaks(len(sensors))
        self.saturated = np.zeros(width, np.int64)
        self._last = np.full((width, 1), np.nan, np.float32)

    @property
    def std(self) -> Floats:
        return np.asarray(np.sqrt(self._squares / self.rows))

    def add(self, block: Samples) -> None:
        channels = np.ascontiguousarray(block.T)
        self._add_moments(channels)
        low, high = channels.min(axis=1), channels.max(axis=1)
        self.low, self.high = np.minimum(self.low, low), np.maximum(self.high, high)
        for sign, extremes in ((1, high), (-1, -low)):
            for index in np.flatnonzero((extremes > self._narrowest) & (high - low > _NEAR_LIMIT * extremes)):
                self._add_saturated(index, extremes[index], extremes[index] - sign * channels[index])

        zero = (channels == 0).reshape(-1, 3, len(block)).all(axis=1)
        self.zeros.add(zero)
        before = np.concatenate([self._last, channels[:, :-1]], axis=1)
        self.held.add((channels == before) & ~zero.repeat(3, axis=0))
        self._last = channels[:, -1:].copy()

    def _add_moments(self, channels: Samples) -> None:
        before, added = self.rows, channels.shape[1]
        self.rows += added
        mean = channels.sum(axis=1, dtype=np.float64) / added
        shift, centred = mean - self.mean, channels - mean[:, None]
        self.mean += shift * (added / self.rows)
        self._squares += np.einsum("ij,ij->i", centred, centred) + shift**2 * (before * added / self.rows)

    def _add_saturated(self, index: np.intp, extreme: float, short_of: Samples) -> None:
        """Count samples that pile up on an extreme, as at the end of a range. Free motion thins out towards it."""
        at = int((short_of < self.step[index] / 2).sum())
        if at >= _FEWEST_SATURATED and 2 * at > (short_of < _NEAR_LIMIT * extreme).sum():
            self.saturated[index] += at
            self.limit[index] = max(self.limit[index], extreme)
