"""Tells which columns of a long table name the device or the sensor of each row."""

from collections.abc import Collection
from itertools import pairwise

from imuforge_codegen.inputs import SensorKind

from . import column_names
from .numerals import is_number

_MOST_NUMBERED = 20
_MOST_IN_TURN = 8


def are_measurements(cells: Collection[str]) -> bool:
    """Whether a column such as `position` holds too many different numbers for them to name devices."""
    return len(set(cells)) >= _MOST_NUMBERED and all(map(is_number, cells))


def take_turns(cells: list[str]) -> bool:
    """Whether a few names follow one another from row to row."""
    changes = sum(one != other for one, other in pairwise(cells))
    return len(set(cells)) <= _MOST_IN_TURN and changes > max(2 * _MOST_IN_TURN, len(cells) / 2)


def device_name(cell: str) -> str:
    """A device's name in one spelling. A number stays as it is, since it may be a measurement."""
    return cell if is_number(cell) else column_names.words(cell[:100])


def sensor_named(cell: str) -> SensorKind | None:
    """The calibrated sensor that a cell of a column such as `sensor` names."""
    return None if column_names.is_uncalibrated(cell) else column_names.sensor_in(cell[:100])[0]
