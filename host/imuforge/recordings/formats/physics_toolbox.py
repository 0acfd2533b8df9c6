"""The Physics Toolbox app. Its `gFx` includes gravity, and its `ax`, unlike anyone else's, does not."""

from dataclasses import replace

from imuforge_codegen.inputs import AXES, SensorKind

from ..recording import Sensor
from ..tables import column_names
from ..tables.columns import Channel, Columns
from ..tables.layout import Layout
from . import generic
from .phyphox import POSITION

_SENSORS: dict[str, tuple[SensorKind, str]] = {
    "gf": ("acc", "g"),
    "a": ("linacc", "m/s²"),
    "w": ("gyro", "rad/s"),
    "b": ("mag", "µT"),
}
_TOTALS = {"tgf", "gftotal", "at", "atotal", "bt", "btotal"}


def recognise(layout: Layout) -> Columns | None:
    keys = list(map(column_names.key, layout.header))
    named = set(keys) - {""}
    if not ("gfx" in named or ("time" in named and named & _TOTALS) or named == {"time", "wx", "wy", "wz"}):
        return None
    channels = [
        Channel(at, Sensor(POSITION, kind), key[-1], column_names.name_and_unit(layout.header[at])[1] or unit)
        for at, key in enumerate(keys)
        for prefix, (kind, unit) in _SENSORS.items()
        if key[:-1] == prefix and key[-1] in AXES
    ]
    if not channels or (named & {"gx", "gy", "gz"} and "gfx" not in named):
        return None
    columns = generic.with_roles(layout, Columns("Physics Toolbox", channels))
    ignored = [name for name in columns.ignored if column_names.key(name) not in _TOTALS]
    return replace(columns, ignored=ignored, time=columns.time and replace(columns.time, usual="s"))
