"""The plain CSV: `time_s`, `<position>.<kind>.<axis>` columns, and optionally `label` and `subject`."""

import re
from typing import cast

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.inputs import SensorKind

from ..recording import Sensor
from ..tables.columns import Channel, Columns, Time
from ..tables.csv_writing import as_written
from ..tables.layout import Layout
from . import generic

_CHANNEL = re.compile(r"([^.,;\t]+)\.(acc|linacc|gyro|mag)\.([xyz])(?:\s*[(\[](.*)[)\]])?", re.IGNORECASE)


def recognise(layout: Layout) -> Columns | None:
    channels = [
        Channel(column, Sensor(found[1], cast(SensorKind, found[2].lower())), found[3].lower(), found[4])
        for column, cell in enumerate(layout.header)
        if (found := _CHANNEL.fullmatch(as_written(cell)))
    ]
    if not channels:
        return None
    names = [cell.lower() for cell in layout.header]
    if names.count("time_s") > 1:
        raise ImuforgeError(f"{layout.file} has two columns called time_s; remove one")
    time = Time(names.index("time_s"), "s", wraps=False) if "time_s" in names else None
    return generic.with_roles(layout, Columns("plain", channels, time), ["label"], ["subject"])


def is_vectors(layout: Layout, columns: Columns) -> bool:
    """Whether this is what `export --vectors` writes, which holds a model's counts."""
    is_whole = all(re.fullmatch(r"-?\d+", cell) for row in layout.rows for cell in row)
    return columns.format == "plain" and not columns.time and layout.file.path.name == "samples.csv" and is_whole
