"""The phyphox app's tables, in any of its languages.

Only their names tell whether gravity is included: without it, a swinging phone can still average over 1 g.
"""

import re
from dataclasses import replace
from pathlib import Path

from imuforge_codegen.inputs import SensorKind

from ..file import File
from ..recording import Sensor
from ..tables import column_names
from ..tables.columns import Columns, Time, given_channels
from ..tables.layout import Layout
from ..units import TO_SI, factor_of
from . import generic

POSITION = "phone"

_EITHER = re.compile("(accelerazione|加速度)[xyz]")
"""What its Italian and Japanese call an axis of acceleration without g, as they may call one with g."""
_TITLES: dict[SensorKind, str] = {"linacc": r"\bsenza g\b|含まない", "acc": r"\bg inclusa\b|含む"}
"""From the titles of its two experiments, after which it names an export."""


def recognise(layout: Layout) -> Columns | None:
    times = [at for at, cell in enumerate(layout.header) if _is_time(cell)]
    if not times:
        return None
    channels = generic.channels(layout, POSITION)
    units = [factor_of(channel.unit or "", TO_SI[channel.sensor.kind]) for channel in channels]
    if all(_is_abbreviated(layout.header[channel.column]) for channel in channels):
        return None
    # x-io's loggers, which work in g and deg/s, differ in little else.
    if set(units) - {1} and any(cell.lower().startswith(("accelerometer", "magnetometer")) for cell in layout.header):
        return None
    columns = generic.with_roles(
        layout, Columns("phyphox", channels, Time(times[0], "s", wraps=False)), ["label"], ["subject"]
    )
    columns = replace(columns, ignored=[name for name in columns.ignored if "absolut" not in name.lower()])
    return _resolve_gravity(layout, columns)


def _resolve_gravity(layout: Layout, columns: Columns) -> Columns:
    unsure = [c for c in columns.channels if _EITHER.fullmatch(column_names.key(layout.header[c.column]))]
    if not unsure or any(channel.sensor.kind == "linacc" for channel in columns.channels):
        return columns
    if kind := _kind_by_name(layout.file):
        channels = [replace(c, sensor=Sensor(POSITION, kind)) if c in unsure else c for c in columns.channels]
        return replace(columns, channels=channels)
    if given_channels(layout.file.options.columns):
        return columns
    numbers = ",".join(f"linacc.{channel.axis}={channel.column + 1}" for channel in unsure)
    note = (
        f"phyphox: {layout.header[unsure[0].column]} may be with or without gravity, and was taken as with it; "
        f"if it is without, give --columns {numbers}"
    )
    return replace(columns, notes=[note])


def _kind_by_name(file: File) -> SensorKind | None:
    """`acc` or `linacc`, by the name of the file or of the export that holds it."""
    for name in (file.path.stem, Path(file.shown).absolute().parent.name):
        text = column_names.words(name)
        if kind := next((kind for kind, title in _TITLES.items() if re.search(title, text)), None):
            return kind
        if column_names.sensor_in(name)[0] == "linacc":
            return "linacc"
        if re.search(r"\b(accelerometer|accelerometro|with g)\b", text):
            return "acc"
    return None


def _is_abbreviated(cell: str) -> bool:
    """Whether a name is unlike phyphox's, which spells quantities out and puts units in round brackets."""
    name = column_names.name_and_unit(cell)[0]
    return not cell.endswith(")") or bool(re.search(r"(?i)_|\b(acc|accel|gyro?|mag|axis)\b|[a-z][xyz]$", name))


def _is_time(cell: str) -> bool:
    is_time, unit = column_names.time_in(cell)
    return is_time and cell.endswith(")") and factor_of(unit or "", {"s": 1}) == 1
