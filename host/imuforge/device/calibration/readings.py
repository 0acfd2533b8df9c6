"""One IMU's samples as they come, with any stored calibration undone: in g, deg/s and µT, in the board's axes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.inputs import FULL_SCALE_COUNTS, SensorKind

from ...recordings.recording import Floats
from ..frames import FrameFormat
from ..serial.streaming import Sample
from .client import FittedSensor

STEP_S = 0.5


class PoorRunError(ImuforgeError):
    """A calibration that cannot be trusted, and so is not stored."""

    @classmethod
    def of(cls, cause: str, remedy: str) -> "PoorRunError":
        return cls(f"{cause}, so nothing was stored; {remedy}")


@dataclass(frozen=True)
class Readings:
    """Rows of x, y and z for each kind of sensor, at `times_s` of the board's clock. A lost sample leaves a gap."""

    rate_hz: float
    times_s: Floats
    axes: Mapping[SensorKind, Floats]

    def since(self, time_s: float) -> "Readings":
        first = int(np.searchsorted(self.times_s, time_s, side="right"))
        return Readings(self.rate_hz, self.times_s[first:], {kind: rows[first:] for kind, rows in self.axes.items()})


class Feed:
    """Takes the stream in, a step at a time. `fitted` has the IMU's sensors, by their number in the frame."""

    def __init__(self, samples: Iterator[Sample], frames: FrameFormat, fitted: Mapping[int, FittedSensor]) -> None:
        self._samples, self._frames, self._fitted = samples, frames, fitted
        self._table = np.array([next(samples)])

    @property
    def now_s(self) -> float:
        return float(self._table[-1, 0] / self._frames.rate_hz)

    def step(self) -> Readings:
        """Wait for `STEP_S` more, and return all that has come so far."""
        new, until = [next(self._samples)], self._table[-1, 0] + STEP_S * self._frames.rate_hz
        while new[-1][0] < until:
            new.append(next(self._samples))
        self._table = np.concatenate([self._table, new])
        return self.readings()

    def readings(self) -> Readings:
        axes = {}
        for number, sensor in self._fitted.items():
            counts = self._table[:, 1 + 3 * number : 4 + 3 * number] + sensor.offsets
            axes[sensor.id.kind] = counts * (self._frames.sensors[number].full_scale / FULL_SCALE_COUNTS)
        return Readings(self._frames.rate_hz, self._table[:, 0] / self._frames.rate_hz, axes)
