"""Edge Impulse: its JSON and CBOR, its CSV, and the labels in its files' names or in `info.labels`."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Literal

import numpy as np

from imuforge_codegen.errors import ImuforgeError

from ...reporter import Reporter
from .. import limits
from ..assembly.interval_labels import Interval, Intervals
from ..file import File
from ..recording import tidy_name
from ..tables import column_names, json_cbor
from ..tables.columns import POSITION, Columns, UnclearError
from ..tables.delimited import Block
from ..tables.layout import Head
from ..tables.numerals import LARGEST
from . import generic

FORMAT = "Edge Impulse"
LABEL_FILES = ("info.labels", "structured_labels.labels")
PARTS: dict[str, Literal["train", "test"]] = {"training": "train", "testing": "test"}

_DAMAGE = (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError, ZeroDivisionError)


def recognise(head: Head) -> Columns | None:
    """Its CSV, which has `timestamp` in ms."""
    keys = list(map(column_names.key, head.header))
    if not {"timestamp", "accx", "accy", "accz"} <= set(keys) or not (columns := generic.recognise(head)):
        return None
    time = columns.time and replace(columns.time, usual="ms")
    if "accx" not in (column_names.name_and_unit(cell)[0].lower() for cell in head.header):
        return columns
    # Anyone may name columns so. Only with a file's name of its kind is its unit to be expected.
    named = "." in head.file.path.stem or head.file.path.parent.name in PARTS
    return replace(columns, format=FORMAT, time=time, usual={"acc": "m/s²"} if named else {})


def is_document(start: bytes) -> bool:
    """Whether a file starts as JSON or CBOR of its kind does."""
    start = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xff\xfe \t\r\n")
    return start.startswith((b"{", b"\xbf", *(bytes([first]) for first in range(0xA1, 0xA8)))) and (
        b'"payload"' in start or b"gpayload" in start
    )


def open_document(file: File) -> tuple[Head, Columns, Any]:
    """The document as a table: its head, its columns, and a function that gives its rows."""
    header, rate_hz, values = _payload(file)
    lines = [",".join(map(repr, row)) for row in values[:20].tolist()]
    head = Head(file, None, lines, 0, ",", header)
    channels = [] if file.options.columns else generic.channels(head, POSITION)
    if not channels and not file.options.columns:
        raise UnclearError(f"{file} names no axes that imuforge knows; name them, as in --columns acc.x,acc.y,acc.z")
    columns = generic.with_roles(head, Columns(FORMAT, channels, rate_hz=rate_hz, usual={"acc": "m/s²"}))
    return head, replace(columns, time=None, label=None, subject=None, devices={}), partial(_blocks, file)


def _blocks(file: File, reporter: Reporter, numbers: list[int], names: list[int], texts: list[int]) -> Iterator[Block]:
    if names or texts:
        raise ImuforgeError(f"{file} holds only numbers; take label and subject out of --columns")
    values = _payload(file)[2]
    yield Block(1, {column: values[:, column] for column in numbers}, {}, {})


def _payload(file: File) -> tuple[list[str], float, Any]:
    try:
        payload = json_cbor.load(file.path, str(file))["payload"]
        rate_hz, rows = round(1000 / payload["interval_ms"], 6), payload["values"]
        if len(payload["sensors"]) > limits.COLUMNS or not 0.001 <= rate_hz <= 100_000:
            raise ValueError("its sensors or its interval_ms are impossible")
        header = [s["name"] + (" (" + s["units"] + ")" if _has_unit(s) else "") for s in payload["sensors"]]
        for number, row in enumerate(rows, 1):
            cells = row if isinstance(row, list) else [row]
            if len(cells) != len(header) or not {int, float, type(None)}.issuperset(map(type, cells)):
                raise ValueError(f"row {number} of its values has not one number for each sensor")
        values = np.array(rows, np.float64).reshape(len(rows), len(header))
    except _DAMAGE as error:
        raise _damaged(str(file), error) from None
    return header, rate_hz, np.where(np.abs(values) > LARGEST, np.nan, values)


def _has_unit(sensor: Any) -> bool:
    return sensor.get("units") not in (None, "", "N/A")


def _damaged(shown: str, error: Exception) -> ImuforgeError:
    cause = f"it lacks {error}" if isinstance(error, KeyError) else " ".join(str(error).split())[:100]
    return ImuforgeError(f"{shown} is not as Edge Impulse writes it ({cause}); export it again")


@dataclass(frozen=True)
class Said:
    """What a file of labels says of one recording."""

    label: str | None = None
    subject: str | None = None
    assignment: Literal["train", "test"] | None = None
    intervals: Intervals | None = None


class Labels:
    """The files of labels, which lie beside the recordings or in the folder above."""

    def __init__(self) -> None:
        self._read: dict[Path, dict[Path, Said]] = {}

    def of(self, path: Path) -> Said | None:
        path = path.absolute()
        for folder in path.parents[:2]:
            if folder not in self._read:
                files = [folder / name for name in reversed(LABEL_FILES) if (folder / name).is_file()]
                self._read[folder] = {}
                for file in files:
                    for name, said in _said_in(file).items():
                        earlier = self._read[folder].get(folder / name, Said())
                        self._read[folder][folder / name] = replace(said, intervals=said.intervals or earlier.intervals)
            if path in self._read[folder]:
                return self._read[folder][path]
        return None


def _said_in(path: Path) -> dict[str, Said]:
    try:
        content = json_cbor.load(path, str(path))
        if "structuredLabels" in content:
            return {name: Said(intervals=_spans(path, own)) for name, own in content["structuredLabels"].items()}
        return {entry["path"].replace("\\", "/"): _said(path, entry) for entry in content["files"]}
    except _DAMAGE as error:
        raise _damaged(str(path), error) from None


def _said(path: Path, entry: Any) -> Said:
    label, metadata = entry["label"], {key.lower(): value for key, value in (entry.get("metadata") or {}).items()}
    subject = next((tidy_name(str(metadata[key])) for key in column_names.SUBJECTS if key in metadata), None)
    return Said(
        tidy_name(label["label"]) if label["type"] == "label" else None,
        subject,
        PARTS.get(entry.get("category")),
        _spans(path, label["labels"]) if label["type"] == "multi-label" else None,
    )


def _spans(path: Path, spans: Any) -> Intervals:
    rows = [Interval(float(int(s["startIndex"])), int(s["endIndex"]) + 1.0, tidy_name(s["label"])) for s in spans]
    return Intervals(path.name, rows, in_samples=True)
