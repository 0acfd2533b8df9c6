"""Edge Impulse: its CSV, and its JSON and CBOR documents."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np

from .. import limits
from ..file import File
from ..tables import column_names, json_cbor
from ..tables.arrays import array_layout
from ..tables.columns import POSITION, Columns, UnclearError
from ..tables.layout import Layout
from ..tables.numerals import LARGEST
from ..tables.rows import Source
from . import generic

FORMAT = "Edge Impulse"
PARTS: dict[str, Literal["train", "test"]] = {"training": "train", "testing": "test"}


def recognise(layout: Layout) -> Columns | None:
    """Recognise its CSV, which has `timestamp` in ms."""
    keys = list(map(column_names.key, layout.header))
    if not {"timestamp", "accx", "accy", "accz"} <= set(keys) or not (columns := generic.recognise(layout)):
        return None
    time = columns.time and replace(columns.time, usual="ms")
    if "accx" not in (column_names.name_and_unit(cell)[0].lower() for cell in layout.header):
        return columns
    # Anyone may name columns so. Only with a file's name of its kind is its unit to be expected.
    named = "." in layout.file.path.stem or layout.file.path.parent.name in PARTS
    return replace(columns, format=FORMAT, time=time, usual={"acc": "m/s²"} if named else {})


def is_document(start: bytes) -> bool:
    """Whether a file starts as JSON or CBOR of its kind does."""
    start = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xff\xfe \t\r\n")
    return start.startswith((b"{", b"\xbf", *(bytes([first]) for first in range(0xA1, 0xA8)))) and (
        b'"payload"' in start or b"gpayload" in start
    )


def open_document(file: File) -> tuple[Layout, Columns]:
    """The document's layout and columns, as if it were a table."""
    header, rate_hz, values = _payload(file)
    layout = array_layout(file, header, list(values[:20].T), Source(lambda _: [list(_payload(file)[2].T)]))
    channels = [] if file.options.columns else generic.channels(layout, POSITION)
    if not channels and not file.options.columns:
        raise UnclearError(f"{file} names no axes that imuforge knows; name them, as in --columns acc.x,acc.y,acc.z")
    columns = generic.with_roles(layout, Columns(FORMAT, channels, rate_hz=rate_hz, usual={"acc": "m/s²"}))
    return layout, replace(columns, time=None, label=None, subject=None, devices={})


def _payload(file: File) -> tuple[list[str], float, Any]:
    try:
        payload = json_cbor.load(file.path, str(file))["payload"]
        if isinstance(payload["interval_ms"], str):
            raise ValueError(f"its interval_ms is the text {payload['interval_ms'][:20]!r}, and must be a number")
        rate_hz, rows = round(1000 / payload["interval_ms"], 6), payload["values"]
        if len(payload["sensors"]) > limits.COLUMNS or not 0.001 <= rate_hz <= 100_000:
            raise ValueError("its sensors or its interval_ms are impossible")
        header = [s["name"] + (" (" + s["units"] + ")" if _has_unit(s) else "") for s in payload["sensors"]]
        for number, row in enumerate(rows, 1):
            cells = row if isinstance(row, list) else [row]
            if len(cells) != len(header) or not {int, float, type(None)}.issuperset(map(type, cells)):
                raise ValueError(f"row {number} of its values has not one number for each sensor")
        values = np.array(rows, np.float64).reshape(len(rows), len(header))
    except json_cbor.DAMAGE as error:
        raise json_cbor.damaged(str(file), FORMAT, error) from None
    return header, rate_hz, np.where(np.abs(values) > LARGEST, np.nan, values)


def _has_unit(sensor: Any) -> bool:
    return sensor.get("units") not in (None, "", "N/A")
