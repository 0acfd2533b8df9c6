"""Tables with no header whose name or values tell what they hold: one sensor's, Axivity's, or a serial port's."""

import numpy as np

from ..recording import Sensor
from ..tables import column_names
from ..tables.columns import POSITION, Columns, NoHeaderError, Time, xyz_channels
from ..tables.layout import Layout, split, with_arrival_times
from ..tables.numerals import is_number, parse_or_nan
from ..timing.time_column import epoch_unit, is_stamp
from ..units import evident_unit


def recognise(layout: Layout) -> Columns | None:
    if any(layout.header) or not layout.cells(0):
        return None
    first, width = layout.cells(0)[0], len(layout.header)
    is_dated = is_stamp(first) or epoch_unit(parse_or_nan(first)) == "s"
    at = 1 if is_dated else 0
    unit = evident_unit(layout.numbers(range(at, at + 3)), "acc") if width - at in (3, 6) else None
    above = next((split(line, layout.delimiter) for line in reversed(layout.lines[: layout.skip]) if line.strip()), [])
    if above[:3] == ["recording", "start_s", "end_s"]:  # what `predict` writes
        return None
    if sum(map(column_names.is_derived, above)) >= 3 and not any(map(column_names.axis_in, above)):
        return None
    if columns := _by_name(layout, is_dated):
        return columns
    is_other = len(list(filter(None, above))) >= width - 1 and not any(map(is_number, above))
    is_other &= all(len(cell.split()) < 5 for cell in above)  # a board's greeting is no header
    is_other |= width > 4 and bool((layout.numbers(range(at + 3, width)) >= 0).all())  # light, temperature and battery
    has_rate = layout.file.options.rate_hz or with_arrival_times(layout) or (layout.source and layout.source.rate_hz)
    if is_other or not (unit == "g" if is_dated else unit and has_rate):
        raise NoHeaderError(
            f"{layout.file} has {width} columns and no header that imuforge knows; say what each holds, as in "
            "--columns time,acc.x,acc.y,acc.z, and give --data-rate if none is time"
        )
    channels = xyz_channels(at, Sensor(POSITION, "acc"), None)
    channels += xyz_channels(at + 3, Sensor(POSITION, "gyro"), None) if width > 4 else []
    held = ", ".join(["time"] * at + ["acc x, y, z"] + ["gyro x, y, z"] * (width > 4))
    note = f"took the columns of files with no header as {held}; if they are not, give --columns"
    time = Time(0, "s") if is_dated else None
    return Columns("headerless", channels, time, usual={"acc": "g", "gyro": "deg/s"}, notes=[note])


def _by_name(layout: Layout, is_dated: bool) -> Columns | None:
    """Three axes of the sensor that the file's path names, after a column of time if there is one."""
    first = len(layout.header) - 3
    if first not in (0, 1) or not (kind := column_names.sensor_of(layout.file)):
        return None
    steps = np.diff(layout.numbers(range(1))[:, 0])
    if bool(first) != (is_dated or (steps > 0).sum() > 20 * max(1, (steps < 0).sum())):
        return None
    held = f"{'time, then ' * first}x, y and z"
    note = f"took the columns of files with no header as {held} of the sensor in their paths; if not, give --columns"
    time = Time(0) if first else None
    return Columns("headerless", xyz_channels(first, Sensor(POSITION, kind), None), time, notes=[note])
