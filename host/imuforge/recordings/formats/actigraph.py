"""ActiLife's CSV: ten title rows, and then either samples in g or activity counts, which no model can use."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime

from ..recording import Sensor
from ..tables.columns import POSITION, Columns, UnclearError, xyz_channels
from ..tables.layout import Layout
from . import generic

_UNITS = {"acc": "g", "gyro": "deg/s", "mag": "µT"}


def recognise(layout: Layout) -> Columns | None:
    if "created by actigraph" not in layout.titles.lower():
        return None
    titles = "\n".join(layout.lines[:12])
    epoch = re.search(r"(?i)epoch period \(hh:mm:ss\) ([\d:]+)", titles)
    if epoch and epoch[1].strip("0:"):
        raise UnclearError(
            f"{layout.file} holds activity counts for each epoch of {epoch[1]}, not samples; "
            "export the raw data from ActiLife"
        )
    if any(layout.header):
        channels = [replace(c, unit=c.unit or _UNITS.get(c.sensor.kind)) for c in generic.channels(layout, POSITION)]
    else:
        channels = xyz_channels(0, Sensor(POSITION, "acc"), "g") if len(layout.header) == 3 else []
    if not channels:
        return None
    rate = re.search(r"(?i) at ([1-9]\d{0,3}) hz", titles)
    columns = generic.with_roles(layout, Columns("ActiGraph", channels, rate_hz=float(rate[1]) if rate else None))
    order = re.search(r"(?i)date format ([dmy])\S*", titles)
    columns = replace(columns, dates={"d": "dmy", "m": "mdy"}.get(order[1].lower()) if order else None)
    return columns if columns.time else replace(columns, start_s=_start_s(titles))


def _start_s(titles: str) -> float:
    found = re.search(r"(?is)date format (\S+).*start time ([\d:]+).*start date ([\d./-]+)", titles)
    if found:
        date = re.sub("y+", "%Y", re.sub("M+", "%m", re.sub("d+", "%d", found[1].replace("%", ""))))
        with suppress(ValueError, re.error):
            return datetime.strptime(f"{found[3]} {found[2]}", f"{date} %H:%M:%S").replace(tzinfo=UTC).timestamp()
    return 0.0
