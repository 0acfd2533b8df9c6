"""Any table whose columns have the usual names, as those of NGIMU, x-IMU3, Axivity and MetaWear have."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.inputs import SensorKind

from ..recording import Sensor
from ..tables import column_names
from ..tables.columns import POSITION, Channel, Columns, Time, UnclearError
from ..tables.layout import Layout
from ..tables.mixed_devices import are_measurements, sensor_named, take_turns
from ..tables.numerals import MISSING, is_number, parse_or_nan
from ..timing.time_column import is_stamp
from ..units import canonical_unit, evident_unit, quantity_of

SUM_NOTE = "added gravity to the acceleration without it, which gives acc beside linacc"


def recognise(layout: Layout) -> Columns | None:
    if not (found := channels(layout, POSITION)):
        return None
    columns = with_roles(layout, _with_gravity(layout, Columns("generic", found)))
    keys = list(map(column_names.key, layout.header))
    if not columns.time and {"ax", "ay", "az"} <= set(keys):  # as Arduino's IMU libraries give them
        return replace(columns, usual={"acc": "g", "gyro": "deg/s"})
    return columns


def _with_gravity(layout: Layout, columns: Columns) -> Columns:
    """Add `acc` where a table has it in two parts, as phones give it: gravity, and the rest."""
    named = {
        at: re.sub("(?i)gravity|grav", "acc", cell) for at, cell in enumerate(layout.header) if "grav" in cell.lower()
    }
    axes = {axis.axis: at for at, cell in named.items() if (axis := column_names.axis_in(cell)) and axis.kind == "acc"}
    rest = {own.axis: own for own in columns.channels if own.sensor.kind == "linacc"}
    kinds = [own.sensor.kind for own in columns.channels]
    if len(axes) < 3 or kinds.count("linacc") != 3 or "acc" in kinds or axes.keys() != rest.keys():
        return columns
    if not (unit := evident_unit(layout.numbers(list(axes.values())), "acc")):
        return columns
    if any(own.unit and canonical_unit(own.unit, "acc") != unit for own in rest.values()):
        return columns
    channels = [replace(own, unit=unit) if own.sensor.kind == "linacc" else own for own in columns.channels]
    channels += [Channel(at, Sensor(rest[axis].sensor.position, "acc"), axis, unit) for axis, at in axes.items()]
    sums = {at: rest[axis].column for axis, at in axes.items()}
    return replace(columns, channels=channels, sums=sums, usual={"gyro": "rad/s"}, notes=[SUM_NOTE])


def channels(layout: Layout, position: str) -> list[Channel]:
    """The columns of the sensors that have at least three."""
    axes = {at: axis for at, cell in enumerate(layout.header) if (axis := column_names.axis_in(cell))}
    if any(axis.kind for axis in axes.values()):  # beside named sensors, a bare x is likelier a place
        axes = {at: axis for at, axis in axes.items() if axis.kind}
    if len(axes) < 3:
        return []
    readable = {(a.kind, a.position, a.axis) for a in axes.values() if quantity_of(a.unit or "")}
    axes = {  # ST's tools log counts beside the same samples in units
        at: a for at, a in axes.items() if quantity_of(a.unit or "g") or (a.kind, a.position, a.axis) not in readable
    }
    has_acc = any(axis.kind in ("acc", "linacc") for axis in axes.values())
    found = []
    for at, axis in axes.items():
        kind = axis.kind or _kind_of_bare(layout, axis.unit, position)
        if axis.terse and kind == "gyro" and quantity_of(axis.unit or "") != "gyro":
            if axis.unit and has_acc:  # gravity's share of the acceleration
                continue
            if not axis.unit and not has_acc:
                raise _unclear(
                    layout, f"its name does not tell whether {layout.header[at]} is rotation or acceleration"
                )
            kind = "acc" if axis.unit else kind
        found.append(Channel(at, Sensor(axis.position or position, kind), axis.axis, axis.unit))
    return [channel for channel in found if sum(other.sensor == channel.sensor for other in found) >= 3]


def _kind_of_bare(layout: Layout, unit: str | None, position: str) -> SensorKind:
    if column_names.is_uncalibrated(layout.file.path.stem):
        raise _unclear(layout, "its name tells of something other than a calibrated sensor")
    devices = (at for at, cell in enumerate(layout.header) if column_names.key(cell) in column_names.DEVICES)
    by_row = (sensor_named(name) for at in devices for name in sorted(set(layout.cells(at))))  # as in a long table
    if kind := column_names.sensor_of(layout.file) or next(filter(None, by_row), None):
        return kind
    given = [quantity for quantity in layout.file.options.units if quantity in ("acc", "linacc", "gyro", "mag")]
    for other in ("gyro", "mag", "acc", "linacc"):
        fits = canonical_unit(unit, other) if unit else True
        if fits and (given == [other] or (unit and quantity_of(unit) == other != "acc")):
            return other
    error = _unclear(
        layout,
        "neither its header nor its name tells the sensor; start the name with Accelerometer (with gravity), "
        "Linear Acceleration (without), Gyroscope or Magnetometer",
    )
    raise ImuforgeError(str(error)) if position != POSITION else error  # an app's file is surely a recording


def _unclear(layout: Layout, cause: str) -> UnclearError:
    names = [cell for cell in layout.header if column_names.axis_in(cell)]
    by_axis = {found.axis: column_names.name_and_unit(n)[0] for n in names[:3] if (found := column_names.axis_in(n))}
    example = ",".join(f"acc.{axis}={name}" for axis, name in sorted(by_axis.items()))
    return UnclearError(f"{layout.file}: {cause}; or say what it holds, as in --columns '{example}'")


def with_roles(layout: Layout, columns: Columns, labels: Sequence[str] = (), subjects: Sequence[str] = ()) -> Columns:
    """Find time, label, subject, heart rate and device among the other columns, and name the rest as ignored."""
    keys = list(map(column_names.key, layout.header))
    label, subject, heart_rate = (
        next((keys.index(name) for name in names if name in keys), None)
        for names in (labels or column_names.LABELS, subjects or column_names.SUBJECTS, column_names.HEART_RATES)
    )
    for at in (label, subject):
        if at is not None and keys.count(keys[at]) > 1:
            raise ImuforgeError(f"{layout.file} has two columns called {keys[at]}; remove one")
    if heart_rate is not None and not all(is_number(cell) or cell in MISSING for cell in layout.cells(heart_rate)):
        heart_rate = None
    clocks = _clocks(layout, keys)
    time = columns.time or next(iter(clocks), None)
    taken = {label, subject, heart_rate, *((time.column, time.date) if time else ())}
    taken |= {clock.column for clock in clocks} | {channel.column for channel in columns.channels}
    ignored = [cell for at, cell in enumerate(layout.header) if cell and at not in taken]
    devices = {
        at: layout.header[at] or str(at + 1)
        for at, key in enumerate(keys)
        if at not in taken and _may_name_devices(key, layout.cells(at))
    }
    return replace(
        columns, time=time, label=label, subject=subject, heart_rate=heart_rate, devices=devices, ignored=ignored
    )


def _may_name_devices(key: str, cells: list[str]) -> bool:
    if key in column_names.DEVICES:
        return not are_measurements(cells)
    return take_turns(cells) and (key.endswith("id") or not any(is_number(c) or c in MISSING for c in cells))


def _clocks(layout: Layout, keys: list[str]) -> list[Time]:
    """The columns that could give the time, best first. A spreadsheet may have rounded some of them to nothing."""
    date = next((at for at, key in enumerate(keys) if column_names.DATE.fullmatch(key)), None)
    scored = []
    for at, cell in enumerate(layout.header):
        is_time, unit = column_names.time_in(cell)
        counts = bool(column_names.COUNTER.fullmatch(keys[at]))
        if not (is_time or counts or at == date) or not (cells := layout.cells(at)):
            continue
        steps = np.diff(np.nan_to_num(list(map(parse_or_nan, cells)), posinf=0, neginf=0).clip(-1e30, 1e30))
        if is_stamp(cells[0]):
            days = [] if date is None or date == at else layout.cells(date)
            dated = bool(days) and is_stamp(f"{days[0]} {cells[0]}")
            scored.append((len(set(cells)), Time(at, date=date if dated else None)))
        elif counts and (steps == 1).sum() > len(steps) / 2:
            scored.append((0, Time(at, counts=True)))
        elif is_time and (keys[at] != "t" or (steps > 0).sum() > 5 * (steps < 0).sum()):  # T may be a temperature
            scored.append((1 + int((steps > 0).sum()), Time(at, unit)))
    best = max((score for score, _ in scored), default=0)
    return [time for _, time in sorted(scored, key=lambda pair: pair[0] < 0.8 * best)]
