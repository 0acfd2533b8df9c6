"""The first rows of some of a logger's files, as they are written, for inference to look at."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from imuforge_codegen.errors import ImuforgeError

from ...reporter import Collector
from ..assembly.small_tables import blocks_of
from ..assembly.takes import Take
from ..errors import MissingOptionsError
from ..recording import Floats, Sensor
from ..tables.columns import Table
from ..timing.row_times import RowClock
from ..units import SECONDS, factor_of
from .gravity import Motion

_MOST_ROWS = 1 << 15
_ENOUGH_ROWS = 1 << 18

T = TypeVar("T")


@dataclass(frozen=True)
class Excerpt:
    """Some rows of a table. `stamps` are in seconds if `unit` is `s`, and the rows' numbers if it has no clock.

    `axes` has the complete rows of each sensor, and `rows` their places among the stamps.
    """

    stamps: Floats
    unit: str | None
    axes: dict[Sensor, Floats]
    rows: dict[Sensor, NDArray[np.intp]]


def has_clock(table: Table) -> bool:
    return bool(table.columns.time and not table.columns.time.counts)


def spread(items: Sequence[T], most: int) -> list[T]:
    """At most so many of the items, in a fixed order that follows no pattern in the files' names."""
    return [items[at] for at in np.random.default_rng(0).permutation(len(items))[:most]]


def excerpts_of(takes: Sequence[Take], most: int) -> Iterator[list[Excerpt]]:
    """An excerpt of each table, for some of the takes. Damaged files are left for the reading to report."""
    rows = 0
    for take in spread(takes, most):
        try:
            found = [_excerpt(table) for table in take.tables]
        except MissingOptionsError:
            raise
        except ImuforgeError:
            continue
        yield found
        if (rows := rows + len(found[0].stamps)) >= _ENOUGH_ROWS:
            return


def _excerpt(table: Table) -> Excerpt:
    columns, time = table.columns, table.columns.time if has_clock(table) else None
    clock = RowClock(table, Collector()) if time else None
    numbers = [*(clock.numbers if clock else []), *(channel.column for channel in columns.channels)]
    block = next(blocks_of(table, Collector(), numbers, [], clock.texts if clock else []), None)
    if not block:
        raise ImuforgeError(f"{table.file} has no rows")
    used = np.logical_or.reduce([np.isfinite(block.numbers[channel.column]) for channel in columns.channels])
    unit: str | None = None
    stamps = np.arange(len(used), dtype=np.float64)
    if time and clock and clock.numbers == [time.column]:
        stamps, unit = block.numbers[time.column], table.file.options.units.get("time") or time.unit
    elif clock:
        stamps, unit = clock.read(block, used)[0], "s"
    elif used.sum() < 0.6 * len(used):  # double-spaced
        stamps = np.cumsum(used, dtype=np.float64)
    kept = np.flatnonzero(used & np.isfinite(stamps))[:_MOST_ROWS]
    found = Excerpt(stamps[kept], None, {}, {})
    for sensor in columns.sensors:
        own = sorted((channel for channel in columns.channels if channel.sensor == sensor), key=lambda c: c.axis)
        axes = np.column_stack([block.numbers[channel.column][kept] for channel in own])
        if len(rows := np.flatnonzero(np.isfinite(axes).all(axis=1))):
            found.axes[sensor], found.rows[sensor] = axes[rows], rows
    factor = factor_of(unit, SECONDS) if unit else None
    return replace(found, stamps=found.stamps * factor, unit="s") if factor else found


def motion(take: Sequence[Excerpt], periods: Sequence[float], acc: Sensor, gyro: Sensor) -> Motion | None:
    """An accelerometer and a gyroscope of a take, at the first's times. `periods` scale each table's stamps."""
    found = {
        sensor: (each.stamps[each.rows[sensor]] * period, each.axes[sensor])
        for each, period in zip(take, periods, strict=True)
        for sensor in (acc, gyro)
        if sensor in each.axes
    }
    if len(found) < 2:
        return None
    (time, gravity), (own, rates) = found[acc], found[gyro]
    if np.array_equal(time, own):
        return Motion(time, gravity, rates)
    shared = (time >= own[0]) & (time <= own[-1])
    if not shared.any() or (np.diff(own) < 0).any():
        return None
    return Motion(time[shared], gravity[shared], np.column_stack([np.interp(time[shared], own, v) for v in rates.T]))
