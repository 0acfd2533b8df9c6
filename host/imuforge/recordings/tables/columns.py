"""What the columns of a table mean: as a format reads its header, and as `--columns` overrules that."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import cast

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.inputs import AXES, SensorKind

from ...reporter import some
from ..file import File
from ..recording import Sensor
from ..units import TO_SI, quantity_of
from . import column_names
from .layout import Layout
from .numerals import is_number

POSITION = "imu"
"""For a file that does not say where its sensors were worn."""

_CHANNEL = re.compile(r"(?:([^.,]+)\.)?(acc|linacc|gyro|mag)[._]([xyz])", re.IGNORECASE)
_ROLES = ("time", "label", "subject", "heart_rate", "device")


class UnclearError(ImuforgeError):
    """A table that may be a recording, though nothing says of what. Among recordings, it is only skipped."""

    layout: Layout | None = None


class NoHeaderError(UnclearError):
    """Columns of numbers with no names that imuforge knows, as in any table."""


@dataclass(frozen=True)
class Channel:
    """One axis of a sensor: its column, and its unit if the header or the format states one."""

    column: int
    sensor: Sensor
    axis: str
    unit: str | None


@dataclass(frozen=True)
class Time:
    """A column of stamps, or one that `counts` samples. `usual` is the unit to expect where none is stated."""

    column: int
    unit: str | None = None
    usual: str | None = None
    counts: bool = False
    date: int | None = None
    wraps: bool = True


@dataclass(frozen=True)
class Columns:
    """What a table's columns mean, as a format reads its header. Columns are numbered from 0.

    `usual` holds the units that its files mostly have, and `ignored` the columns worth a warning. With no `time`, rows
    follow at `rate_hz` from `start_s`. Files of one `take` were recorded together, wherever they lie.
    `devices` are the columns that may name the device of each row, and `only` picks one device's rows by them.
    Each column of `sums` is read with another added to it, and each axis with that of `plus` at the same time.
    A table that `is_cut` has an empty row between two takes.
    `clean` turns every line of a format that is not quite CSV into CSV.
    """

    format: str
    channels: Sequence[Channel]
    time: Time | None = None
    label: int | None = None
    subject: int | None = None
    heart_rate: int | None = None
    devices: Mapping[int, str] = field(default_factory=dict)
    rate_hz: float | None = None
    start_s: float = 0.0
    dates: str | None = None
    usual: Mapping[SensorKind, str] = field(default_factory=dict)
    ignored: Sequence[str] = ()
    notes: Sequence[str] = ()
    label_of: Callable[[str], str] = str
    clean: Callable[[bytes], bytes] | None = None
    take: str | None = None
    order: tuple[Sensor, ...] = ()
    only: Mapping[int, str] = field(default_factory=dict)
    sums: Mapping[int, int] = field(default_factory=dict)
    plus: "Table | None" = None
    is_cut: bool = False

    @cached_property
    def sensors(self) -> tuple[Sensor, ...]:
        return self.order or tuple(sorted_sensors({channel.sensor for channel in self.channels}))

    def at(self, position: str) -> "Columns":
        moved = [replace(channel, sensor=Sensor(position, channel.sensor.kind)) for channel in self.channels]
        return replace(self, channels=moved)


@dataclass(frozen=True)
class Table:
    """A file that a format has recognised, ready to be read. `first_label` is that of its first row."""

    file: File
    columns: Columns
    layout: Layout
    has_dates: bool = False
    first_label: str = ""


def sorted_sensors(sensors: Iterable[Sensor]) -> list[Sensor]:
    """Sort by position and then kind, so that the order of a file's columns never matters."""
    return sorted(sensors, key=lambda sensor: (sensor.position, list(TO_SI).index(sensor.kind)))


def xyz_channels(first: int, sensor: Sensor, unit: str | None) -> list[Channel]:
    """A sensor whose x, y and z follow one another."""
    return [Channel(first + at, sensor, axis, unit) for at, axis in enumerate(AXES)]


def require_three_axes(file: File, columns: Columns) -> None:
    for sensor in columns.sensors:
        axes = tuple(sorted(channel.axis for channel in columns.channels if channel.sensor == sensor))
        if axes != AXES:
            raise ImuforgeError(
                f"{file}: {sensor.name} has columns for {', '.join(axes[:9])}; "
                "give it one each for x, y and z, or choose them with --columns"
            )


def given_channels(given: Mapping[str, str]) -> dict[str, re.Match[str]]:
    """Those of `--columns` that are axes."""
    found = {meaning: _CHANNEL.fullmatch(meaning) for meaning in given if _role(meaning) not in _ROLES}
    if unknown := [meaning for meaning, match in found.items() if not match]:
        raise ImuforgeError(
            f"--columns cannot take {unknown[0]!r}; before each = put {', '.join(_ROLES)}, "
            "or an axis such as acc.x, linacc.y or wrist.gyro.z"
        )
    return cast(dict[str, re.Match[str]], found)


def _role(meaning: str) -> str:
    return meaning.lower().removesuffix("_s")


def apply_given(layout: Layout, known: Columns) -> Columns:
    """Apply `--columns`. Axes that it names replace all others; for the rest, what it leaves out stays as known."""
    given = layout.file.options.columns
    at = {meaning: _find(layout, name) for meaning, name in given.items()}
    used = [column for column in at.values() if column is not None]
    if len(set(used)) < len(used):
        raise ImuforgeError(f"{layout.file}: --columns gives one column two meanings; give it one")
    roles = {"time": known.time.column if known.time else None, "label": known.label, "subject": known.subject}
    roles = {role: None if own in used else own for role, own in (roles | {"heart_rate": known.heart_rate}).items()}
    roles |= {_role(meaning): column for meaning, column in at.items() if _role(meaning) in _ROLES}

    devices = {column: name for column, name in known.devices.items() if column not in used}
    if "device" in roles:
        devices = {} if (column := roles["device"]) is None else {column: layout.header[column] or str(column + 1)}

    time = known.time
    if (column := roles["time"]) is None:
        time = None
    elif not time or time.column != column:
        is_time, unit = column_names.time_in(layout.header[column])
        time = Time(column, "s" if "time_s" in given else unit if is_time else _bracketed(layout.header[column]))

    positions = {sensor.position for sensor in known.sensors}
    position = positions.pop() if len(positions) == 1 else POSITION
    stated = {channel.column: channel.unit for channel in known.channels}
    channels = [
        Channel(
            column,
            Sensor(found[1] or position, cast(SensorKind, found[2].lower())),
            found[3].lower(),
            stated.get(column) or _bracketed(layout.header[column]),
        )
        for meaning, found in given_channels(given).items()
        if (column := at[meaning]) is not None
    ]
    if any(len(cells := layout.cells(c.column)) > 2 * sum(map(is_number, cells)) or not cells for c in channels):
        raise UnclearError(f"{layout.file} has no numbers in some of the columns that --columns names; check them")
    notes = list(known.notes)
    if kind := _kind_by_path(layout.file, channels, known):
        notes.append(f"took the axes of --columns as {kind} in the files whose paths say so")
        channels = [replace(channel, sensor=Sensor(channel.sensor.position, kind)) for channel in channels]
    meant = {channel.column: (channel.sensor.kind, channel.axis) for channel in known.channels}
    others = [layout.header[c.column] for c in channels if meant.get(c.column) not in (None, (c.sensor.kind, c.axis))]
    ignored = [name for name in known.ignored if name not in (layout.header[c] for c in used)]
    if channels:
        clocks = [at for own in (time, known.time) if own for at in (own.column, own.date)]
        ignored = _left_out(layout, {*used, *roles.values(), *clocks})
    return replace(
        known,
        notes=[*notes, *[f"--columns overrules what the header says of {some(others)}"] * bool(others)],
        channels=channels or [channel for channel in known.channels if channel.column not in used],
        time=time,
        label=roles["label"],
        subject=roles["subject"],
        heart_rate=roles["heart_rate"],
        devices=devices,
        sums={} if channels else known.sums,
        plus=None if channels else known.plus,
        ignored=ignored,
    )


def _kind_by_path(file: File, channels: Sequence[Channel], known: Columns) -> SensorKind | None:
    """The sensor of a file such as `gyro_1.txt`, which one `--columns` must serve together with `acc_1.txt`."""
    if {channel.sensor.kind for channel in channels} != {"acc"} or len(channels) != 3:
        return None
    kind = column_names.sensor_of(file)
    return kind if kind in ("gyro", "mag") and all(sensor.kind == kind for sensor in known.sensors) else None


def _left_out(layout: Layout, kept: set[int | None]) -> list[str]:
    """The columns with numbers that `--columns` says nothing of. A list of each in turn skips some on purpose."""
    listed = max((int(name) for name in layout.file.options.columns.values() if name.isdecimal()), default=0)
    others = (at for at in range(listed, len(layout.header)) if at not in kept)
    first = layout.rows[:3]
    return [layout.header[at] or str(at + 1) for at in others if any(is_number("".join(r[at : at + 1])) for r in first)]


def _bracketed(cell: str) -> str | None:
    unit = column_names.name_and_unit(cell)[1]
    return unit if unit and quantity_of(unit) else None


def _find(layout: Layout, name: str) -> int | None:
    if name == "-":
        return None
    for form in (str, str.casefold, column_names.key):
        if found := [at for at, cell in enumerate(layout.header) if cell and form(cell) == form(name)]:
            if len(found) > 1:
                raise ImuforgeError(f"{layout.file} has two columns called {name}; give --columns its number")
            return found[0]
    if re.fullmatch("[0-9]{1,5}", name) and 0 < int(name) <= len(layout.header):
        return int(name) - 1
    choices = some(filter(None, layout.header), 12) or f"1 to {len(layout.header)}"
    raise UnclearError(f"{layout.file} has no column {name!r}; for --columns, choose from {choices}")
