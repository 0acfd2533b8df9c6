"""An example's samples, and where two examples that were cut from one recording overlap."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from ..recordings.recording import Floats, Sensor
from ..recordings.tables.csv_writing import timed_csv

_SAME_TIME_S = 1e-4
_SAME_VALUE = 2e-6
"""As a share of it. A file has seven digits."""


@dataclass(frozen=True, eq=False)
class Example:
    """Rows of a time and then each sensor's axes. The time is that of the recording which they were cut from."""

    sensors: tuple[Sensor, ...]
    rows: Floats

    @classmethod
    def read(cls, path: Path, sensors: tuple[Sensor, ...]) -> Self:
        """A file of the data set. It has no rows unless it is in the plain format, with just these sensors."""
        empty = cls(sensors, np.empty((0, 1 + 3 * len(sensors))))
        try:
            header, *lines = path.read_text("utf-8").strip().splitlines()
            if header != empty.csv().strip() or not lines:
                return empty
            rows = np.loadtxt(lines, delimiter=",", ndmin=2)
        except (OSError, ValueError):
            return empty
        return cls(sensors, rows) if rows.shape[1] == empty.rows.shape[1] else empty

    def csv(self) -> str:
        return timed_csv(self.sensors, self.rows[:, 0], self.rows[:, 1:])

    def around(self, other: "Example") -> tuple[Floats, Floats] | None:
        """These rows before `other` and after it, if the two have the same samples for all the time that they share."""
        if not len(self.rows):
            return None
        first, end = self._during(other)
        ours, theirs = self.rows[first:end, 1:], other.rows[slice(*other._during(self)), 1:]
        if len(ours) != len(theirs) or not len(ours):
            return None
        is_same = all((abs(ours[:rows] - theirs[:rows]) <= _SAME_VALUE * abs(ours[:rows])).all() for rows in (1, None))
        return (self.rows[:first], self.rows[end:]) if is_same else None

    def _during(self, other: "Example") -> tuple[int, int]:
        first, end = self.rows[:, 0].searchsorted((other.rows[0, 0] - _SAME_TIME_S, other.rows[-1, 0] + _SAME_TIME_S))
        return int(first), int(end)
