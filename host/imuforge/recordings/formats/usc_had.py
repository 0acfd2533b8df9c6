"""USC-HAD (Zhang and Sawchuk, 2012): a MATLAB file for each trial, whose columns only its read-me names."""

from ..recording import Sensor
from ..tables.columns import Columns, xyz_channels
from ..tables.layout import Layout
from . import generic


def recognise(layout: Layout) -> Columns | None:
    if not (layout.source and layout.source.title.startswith("USC Human") and layout.header[:6] == [""] * 6):
        return None
    channels = xyz_channels(0, Sensor("hip", "acc"), "g") + xyz_channels(3, Sensor("hip", "gyro"), "deg/s")
    return generic.with_roles(layout, Columns("USC-HAD", channels, rate_hz=100.0))
