"""Notices a table whose rows come from several devices or sensors, which would otherwise be read as one."""

from collections.abc import Collection
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.inputs import SensorKind

from ...reporter import Reporter, some
from ..file import File
from . import column_names
from .columns import Columns
from .numerals import is_number
from .rows import Block

_MOST_NUMBERED = 20
_MOST_IN_TURN = 8


def are_measurements(cells: Collection[str]) -> bool:
    """Whether a column such as `position` holds too many different numbers for them to name devices."""
    return len(set(cells)) >= _MOST_NUMBERED and all(map(is_number, cells))


def take_turns(cells: list[str]) -> bool:
    """Whether a few names follow one another from row to row."""
    changes = sum(one != other for one, other in pairwise(cells))
    return len(set(cells)) <= _MOST_IN_TURN and changes > max(2 * _MOST_IN_TURN, len(cells) / 2)


def sensor_named(cell: str) -> SensorKind | None:
    """The calibrated sensor that a cell of a column such as `sensor` names."""
    return None if column_names.is_uncalibrated(cell) else column_names.sensor_in(cell[:100])[0]


class DeviceCheck:
    """Checks that each track's rows name one device. Each track may have its own, as each person may."""

    def __init__(self, file: File, columns: Columns) -> None:
        self._file, self._columns = file, columns
        self._seen: dict[tuple[int, object], set[str]] = {}

    def add(self, block: Block, track: object, rows: NDArray[np.intp] | slice) -> None:
        for column in self._columns.devices:
            if len(seen := self._seen.setdefault((column, track), set())) < _MOST_NUMBERED:
                of_row, names = block.names[column]
                seen.update(filter(None, (names[at] for at in np.unique(of_row[rows]))))

    def check(self, reporter: Reporter) -> None:
        for (column, _), seen in self._seen.items():
            if len(seen) > 1 and not are_measurements(seen):
                fault = (
                    f"its column {self._columns.devices[column]} shows rows of several devices or sensors "
                    f"({some(sorted(seen))}); give each a file of its own, "
                    "or, if they are one, add device=- to --columns"
                )
                if self._columns.format != "plain":  # whose header itself names each device
                    raise ImuforgeError(f"{self._file}: {fault}")
                reporter.warn(f"{self._file.name}: {fault}")
                return
