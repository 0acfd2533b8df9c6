"""WISDM's raw files: `subject,activity,stamp,x,y,z;` with no header, from a phone or, in the 2019 set, a watch."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import pairwise

from ..recording import Sensor
from ..tables.columns import Columns, Time, xyz_channels
from ..tables.layout import Layout, split
from ..tables.numerals import parse_or_nan

_FIRST_CELLS = {0: r"\d+", 1: r"[A-Za-z]+"}
_WHOLE_ROW = re.compile(r'"(\d+,[A-Za-z]+,[^"\n]*)"')
_NAME = re.compile(r"data_(\d+)_(accel|gyro)_(phone|watch)")

ACTIVITIES = dict(
    zip(
        "ABCDEFGHIJKLMOPQRS",
        [
            "walking",
            "jogging",
            "stairs",
            "sitting",
            "standing",
            "typing",
            "brushing teeth",
            "eating soup",
            "eating chips",
            "eating pasta",
            "drinking",
            "eating a sandwich",
            "kicking",
            "playing catch",
            "dribbling",
            "writing",
            "clapping",
            "folding clothes",
        ],
        strict=True,
    )
)


def recognise(layout: Layout) -> Columns | None:
    if any(layout.header) or len(layout.header) < 6:
        return None
    named = _NAME.search(layout.file.path.stem)
    is_alike = all(layout.cells(at) and re.fullmatch(form, layout.cells(at)[0]) for at, form in _FIRST_CELLS.items())
    is_ended = ";" in "".join(layout.cells(5) + layout.cells(6))
    is_alike &= 2 * sum(any(cell.strip(";") for cell in row[6:]) for row in layout.rows) < len(layout.rows)
    if not (is_alike and (named or "wisdm" in layout.file.path.stem.lower() or is_ended)):
        return None
    position = named[3] if named else "phone"
    sensor, unit = ("gyro", "rad/s") if named and named[2] == "gyro" else ("acc", "m/s²")
    return Columns(
        "WISDM",
        xyz_channels(3, Sensor(position, "gyro" if sensor == "gyro" else "acc"), unit),
        Time(2, usual="ns", wraps=False),
        label=1,
        subject=0,
        label_of=lambda label: ACTIVITIES.get(label, label),
        clean=partial(_as_csv, layout.delimiter),
        take=f"{named[1]} {position}" if named else None,  # the watch's clock is not the phone's
    )


def _as_csv(delimiter: str, content: bytes) -> bytes:
    """Turn its lines into CSV. Some hold two rows, and the stamp 0 stands for none."""
    if delimiter != "," or b'"' in content or b";," in content or b",,\n" in content or b"E+" in content:
        lines = _WHOLE_ROW.sub(r"\1", content.decode()).split("\n")
        return "\n".join(row for line in lines for row in _saved_again(line, delimiter)).encode()
    content = content.replace(b";\n", b"\n").replace(b";", b"\n")
    return re.sub(rb"(?<=[A-Za-z]),0,", b",,", content) if b",0," in content else content


def _saved_again(line: str, delimiter: str) -> Iterator[str]:
    """The rows in a line from a spreadsheet, which keeps each semicolon in a cell and pads lines to the longest."""
    cells = [part.strip() for cell in split(line, delimiter) for part in cell.split(";")]
    starts = [at for at in range(6, len(cells) - 1) if cells[at].isdigit() and cells[at + 1].isalpha()]
    for first, end in pairwise([0, *starts, len(cells)]):
        row = cells[first:end]
        row[3:] = (cell.replace(",", ".") for cell in row[3:])  # a number that ends in a semicolon kept its point
        if len(row) > 2 and parse_or_nan(row[2]) == 0:
            row[2] = ""
        yield delimiter.join(f'"{cell}"' if delimiter in cell else cell for cell in row).rstrip(delimiter)
