"""Writes the sheets of an Excel workbook as CSV files, for the table reader."""

import csv
import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from imuforge_codegen.errors import ImuforgeError

from .. import limits
from ..tables import column_names

_OLE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)(\d{1,12})""")


def is_workbook(path: Path, start: bytes) -> bool:
    if start.startswith(_OLE):
        with path.open("rb") as file:
            return path.suffix.lower() == ".xls" or "Workbook".encode("utf-16-le") in file.read(limits.WHOLE_FILE_BYTES)
    return start.startswith(b"PK") and "xl/workbook.xml" in members(path)


def members(path: Path) -> list[str]:
    """The names in a zip file, or none if it is damaged."""
    try:
        with zipfile.ZipFile(path) as zipped:
            return zipped.namelist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OSError):
        return []


def unpack(path: Path, folder: Path, shown: str) -> None:
    """Write each sheet under its name, but one that is alone and names no sensor under the workbook's."""
    if path.stat().st_size > limits.WHOLE_FILE_BYTES:
        raise _too_large(shown)
    sheets = _sheets(path, shown)
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows, alone in sheets:
        name = path.stem if alone and not column_names.sensor_in(name)[0] else re.sub(r"[^\w .()-]", "_", name)[:60]
        target = folder / f"{name.lstrip('.')}.csv"
        while target.exists():
            target = target.with_stem(f"{target.stem}_")
        with target.open("w", encoding="utf-8", errors="replace", newline="") as file:
            writer = csv.writer(file, lineterminator="\n")
            for row in rows:
                writer.writerow([repr(cell) if type(cell) is float and cell % 1 else _text(cell) for cell in row])


def _sheets(path: Path, shown: str) -> Iterator[tuple[str, list[list[Any]], bool]]:
    from python_calamine import CalamineWorkbook

    content = path.read_bytes()
    try:
        if content.startswith(b"PK"):
            _require_small(zipfile.ZipFile(io.BytesIO(content)), shown)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [name for name in book.sheet_names if not name.lower().startswith("metadata")]
        names = [name for name in names if len(names) == 1 or book.get_sheet_by_name(name).height]
        for name in names:
            yield name, book.get_sheet_by_name(name).to_python(), len(names) == 1
        if "Metadata" in book.sheet_names:  # Sensor Logger's, which tells the signs of acceleration
            yield "Metadata", book.get_sheet_by_name("Metadata").to_python(), False
    except (ImuforgeError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # a panic in the library is no Exception
        cause = " ".join(str(error).split())[:80]
        raise ImuforgeError(f"{shown} is damaged or locked ({cause}); save it again, or as CSV") from None


def _require_small(zipped: zipfile.ZipFile, shown: str) -> None:
    """Refuse a large sheet. The library makes room for every cell up to the farthest one, however few are filled."""
    if sum(info.file_size for info in zipped.infolist()) > limits.WORKBOOK_XML_BYTES:
        raise _too_large(shown)
    for name in zipped.namelist():
        columns, rows, tail = 0, 0, b""
        with zipped.open(name) as part:
            while block := part.read(1 << 22):
                if cells := _CELL.findall(tail + block):
                    letters, numbers = (set(own) for own in zip(*cells, strict=True))
                    columns = max(columns, *(_column(own) for own in letters))
                    rows = max(rows, *map(int, numbers))
                tail = block[-200:]
        if columns * rows > limits.WORKBOOK_CELLS:
            raise _too_large(shown)


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters.upper()[:8])))


def _too_large(shown: str) -> ImuforgeError:
    return ImuforgeError(
        f"{shown} is over {limits.WHOLE_FILE_BYTES >> 20} MiB, or has a sheet of over {limits.WORKBOOK_CELLS:,} cells; "
        "save it as CSV"
    )


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:.0f}"
    if isinstance(cell, datetime.datetime | datetime.time):
        return cell.isoformat(timespec="microseconds")
    if isinstance(cell, datetime.date):
        return f"{cell}T00:00:00.000000"
    return str(cell.total_seconds() if isinstance(cell, datetime.timedelta) else cell)
