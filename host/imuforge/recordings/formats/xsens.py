"""Xsens DOT and MT. They name their columns alike, but differ in the units of time and rotation."""

import re
from dataclasses import replace

import numpy as np

from imuforge_codegen.inputs import SensorKind

from ..tables import column_names
from ..tables.columns import POSITION, Columns, Time
from ..tables.layout import Layout
from ..tables.numerals import parse_or_nan
from ..timing.time_column import usual_step
from ..units import EARTH_FIELD_UT
from . import generic

_UNITS: dict[SensorKind, str] = {"acc": "m/s²", "linacc": "m/s²", "mag": "a.u."}
_NOTES: dict[SensorKind, str] = {
    "mag": f"Xsens: took the normalised magnetometer as {EARTH_FIELD_UT:g} µT for Earth's field",
    "linacc": "Xsens: FreeAcc lacks gravity and is along the Earth's axes, so no other sensor gives the same; "
    "train on acc for a device of your own",
}
_SLOWEST_MT_TICKS = 1100
"""Between samples. An MT counts 10,000 a second, and a DOT a million."""


def recognise(layout: Layout) -> Columns | None:
    keys = list(map(column_names.key, layout.header))
    rate = re.search(r"(?i)(?:sample|update|output) ?rate:[\s,;\"]*(\d{1,5}(?:[.,]\d+)?) ?hz", layout.titles)
    if not ("sampletimefine" in keys or (rate and {"counter", "packetcounter"} & set(keys))):
        return None
    if not (channels := generic.channels(layout, POSITION)):
        return None
    fine = keys.index("sampletimefine") if "sampletimefine" in keys else None
    step = usual_step(np.array([] if fine is None else list(map(parse_or_nan, layout.cells(fine)))))
    is_dot = step > _SLOWEST_MT_TICKS or bool(re.search(r"(?i)device ?tag|output ?rate:[,;]", layout.titles))
    is_dot &= not re.search(r'(?m)^"?//', layout.titles) or step > 10_000
    units = _UNITS | {"gyro": "deg/s" if is_dot else "rad/s"}
    channels = [replace(channel, unit=channel.unit or units[channel.sensor.kind]) for channel in channels]
    time = Time(fine, "µs" if is_dot else "s/10000") if fine is not None and step > 0 else None
    notes = [note for kind, note in _NOTES.items() if any(channel.sensor.kind == kind for channel in channels)]
    rate_hz = parse_or_nan(rate[1]) if rate else None
    return generic.with_roles(layout, Columns("Xsens", channels, time, rate_hz=rate_hz or None, notes=notes))
