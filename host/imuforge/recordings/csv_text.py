"""The CSV that imuforge writes."""

import csv
import io
import re
from collections.abc import Iterable

import numpy as np

from imuforge_codegen.inputs import AXES

from .recording import Recording

_FORMULA = re.compile(r"[=@\t\r]|[-+](?!\d+(\.\d+)?$)")


def csv_text(header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    """CSV in which text that a spreadsheet would run as a formula starts with an apostrophe."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in (header, *rows):
        writer.writerow(f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row)
    return text.getvalue()


def plain_csv(recording: Recording) -> str:
    """A recording's samples in the plain format. Its place in a tree of folders gives subject and label."""
    channels = [f"{sensor.name}.{axis}" for sensor in recording.sensors for axis in AXES]
    time_s = recording.start_s + np.arange(len(recording.samples)) / recording.rate_hz
    text = io.StringIO()
    np.savetxt(text, np.column_stack([time_s, recording.samples]), ["%.6f"] + ["%.7g"] * len(channels), ",")
    return csv_text(["time_s", *channels], []) + text.getvalue()
