"""What the columns of a table with a header mean, and reading a file once that is known."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.inputs import AXES

from ..reporter import Reporter, some
from .recording import Recording, Sensor
from .table import Layout, read_table
from .timeline import Rows, split
from .units import TO_SI, doubt_about, unit_called


@dataclass(frozen=True)
class Channel:
    """One axis of a sensor: its column, and its unit as the header spells it (None for SI)."""

    column: int
    sensor: Sensor
    axis: str
    unit: str | None


@dataclass(frozen=True)
class Columns:
    """A format's reading of a header. `time` is in seconds; `ignored` names columns worth a warning."""

    time: int
    channels: list[Channel]
    label: int | None = None
    subject: int | None = None
    ignored: tuple[str, ...] = ()


def read_columns(
    path: Path, layout: Layout, columns: Columns, source: str, folders: tuple[str, str], reporter: Reporter
) -> list[Recording]:
    """Read a file. `folders` gives the subject and label for a file that has no column for them."""
    channels = _in_order(path, columns.channels)
    units = [_unit(path, channel) for channel in channels]
    named = [column for column in (columns.subject, columns.label) if column is not None]
    table = read_table(path, layout, [columns.time, *(channel.column for channel in channels)], named, reporter)
    subjects, labels = (
        np.full(len(table.numbers), folder, dtype=object) if column is None else table.texts[named.index(column)]
        for column, folder in zip((columns.subject, columns.label), folders, strict=True)
    )
    factors = [TO_SI[channel.sensor.kind][unit] for channel, unit in zip(channels, units, strict=True)]
    samples = (table.numbers[:, 1:] * factors).astype(np.float32)
    sensors = tuple(channel.sensor for channel in channels[::3])
    recordings = split(Rows(source, sensors, table.numbers[:, 0], samples, labels, subjects), reporter)

    if columns.ignored:
        reporter.warn(f"{source}: ignored the columns {some(columns.ignored)}")
    for sensor, unit in zip(sensors, units[::3], strict=True):
        axes = np.vstack([recording.axes(sensor) for recording in recordings])
        if doubt := doubt_about(axes, sensor.kind, unit):
            reporter.warn(f"{source}: {sensor.name} {doubt}")
    if (rate_hz := max(recording.rate_hz for recording in recordings)) < 1:
        reporter.warn(f"{source}: its rate is only {rate_hz:.3g} Hz; check that its time is in seconds")
    return recordings


def _in_order(path: Path, channels: Iterable[Channel]) -> list[Channel]:
    """Channels bind by name: sort them, so that the order of a file's columns never matters."""
    kinds = list(TO_SI)
    ordered = sorted(channels, key=lambda c: (c.sensor.position, kinds.index(c.sensor.kind), c.axis))
    for sensor in dict.fromkeys(channel.sensor for channel in ordered):
        axes = tuple(channel.axis for channel in ordered if channel.sensor == sensor)
        if axes != AXES:
            raise ImuforgeError(
                f"{path}: {sensor.name} has columns for {', '.join(axes)}; give it one each for x, y and z"
            )
    return ordered


def _unit(path: Path, channel: Channel) -> str:
    known = TO_SI[channel.sensor.kind]
    unit = next(iter(known)) if channel.unit is None else unit_called(channel.unit, channel.sensor.kind)
    if unit is None:
        raise ImuforgeError(
            f"{path}, column {channel.column + 1}: {channel.unit!r} is no unit of {channel.sensor.name}; "
            f"use one of {', '.join(known)}"
        )
    return unit
