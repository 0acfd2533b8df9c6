"""A file's samples before they are on a steady clock (`Track`), and after (`Chunk`)."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imuforge_codegen.errors import ImuforgeError

from .. import limits
from ..file import File
from ..recording import Floats, Samples, Sensor
from ..spool import GrowingArray, Spool
from .row_times import RowClock

Tags = dict[str, NDArray[Any]]
"""What goes with each sample and is never interpolated: a `label` index, a `burst` number, a `heart_rate`."""


class Track:
    """The complete rows of one subject and some sensors. `repairs` counts what was repaired in their file.

    `grid_s` is the coarsest step to which stamps with too few digits were rounded, from `rounded_from_s` on.
    """

    def __init__(self, file: File, sensors: tuple[Sensor, ...], subject: str, clock: RowClock, spool: Spool) -> None:
        self.file, self.sensors, self.subject, self.spool = file, sensors, subject, spool
        self.rate_hz, self.usual_hz = clock.rate_hz, clock.usual_hz
        self.grid_s, self.rounded_from_s = 0.0, np.inf
        self.repairs: Counter[str] = clock.repairs
        self.time_s: GrowingArray[np.float64] = GrowingArray(spool)
        self.samples: GrowingArray[np.float32] = GrowingArray(spool)
        self.tags: dict[str, GrowingArray[Any]] = {}

    def add(self, rows: NDArray[np.intp] | slice, time_s: Floats, samples: Samples, tags: Tags) -> None:
        self.time_s.append(time_s[rows])
        self.samples.append(samples[rows])
        for name, values in tags.items():
            self.tags.setdefault(name, GrowingArray(self.spool)).append(values[rows])


@dataclass(frozen=True)
class Chunk:
    """Samples from number `first` on, of a stretch with no gap. `time_s` is by the file's own clock."""

    sensors: tuple[Sensor, ...]
    rate_hz: float
    start_s: float
    first: int
    time_s: Floats
    samples: Samples
    tags: Tags


class NameIndex:
    """Gives each distinct name an index, with 0 for none."""

    def __init__(self) -> None:
        self._indices = {"": 0}
        self.names = [""]

    def indices(self, file: File, names: Iterable[str]) -> NDArray[np.int16]:
        indices = [self._indices.setdefault(name, len(self._indices)) for name in names]
        if len(self._indices) > limits.NAMES:
            raise ImuforgeError(f"{file} has over {limits.NAMES:,} labels or subjects; choose others with --columns")
        if len(self._indices) > len(self.names):
            self.names = list(self._indices)
        return np.array(indices, np.int16)
