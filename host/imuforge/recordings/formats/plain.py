"""The plain CSV: `time_s`, `<position>.<kind>.<axis>` columns, and optionally `label` and `subject`."""

import re
from pathlib import Path
from typing import cast

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.inputs import SensorKind

from ..columns import Channel, Columns
from ..recording import Sensor

_CHANNEL = re.compile(r"([^.,;\t]+)\.(acc|linacc|gyro|mag)\.([xyz])(?:\s*[(\[](.*)[)\]])?", re.IGNORECASE)
_NAMED = ("time_s", "label", "subject")


def recognise(header: list[str], path: Path) -> Columns | None:
    channels = [
        Channel(column, Sensor(found[1], cast(SensorKind, found[2].lower())), found[3].lower(), found[4])
        for column, cell in enumerate(header)
        if (found := _CHANNEL.fullmatch(cell))
    ]
    if not channels:
        return None
    names = [cell.lower() for cell in header]
    if repeated := [name for name in _NAMED if names.count(name) > 1]:
        raise ImuforgeError(f"{path} has two columns called {repeated[0]}; remove one")
    time, label, subject = (names.index(name) if name in names else None for name in _NAMED)
    if time is None:
        raise ImuforgeError(f"{path} has no time_s column; add one with each sample's time in seconds")
    ignored = [cell for cell in header if cell and cell.lower() not in _NAMED and not _CHANNEL.fullmatch(cell)]
    return Columns(time, channels, label, subject, tuple(ignored))
