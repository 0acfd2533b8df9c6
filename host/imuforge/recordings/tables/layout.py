"""Lists each way in which a table could be laid out, by its first lines, for the formats to choose from."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest

import numpy as np

from ...reporter import Collector
from .. import limits
from ..file import File
from ..recording import Floats
from ..units import quantity_of
from . import decoding
from .numerals import is_number, parse_or_nan
from .rows import FIRST_ROWS, Source, as_lines

_DELIMITERS = ",;\t| "
_BRACKETS = {0xFF08: "(", 0xFF09: ")"}
MONITOR_STAMP = r"^\[?(\d\d:\d\d:\d\d[.:]\d{3})(?: ?-?>|\]) ?"
"""Serial monitors, such as Arduino's and PlatformIO's, can put the time of arrival before each line."""
ARRIVAL_NOTE = "timed a capture by its serial monitor's stamps; to use the sensor's own rate, give --data-rate"
_MONITOR = re.compile(f"(?m){MONITOR_STAMP}".encode())
_WRAPPED = re.compile(rb'(?m)^"(?=(?:[^,;\t\n]*[,;\t]){2})((?:[^"\n]|"")*)"(?:[,;\t](?:"")?)*$')
"""A spreadsheet that expects another separator takes each line for one cell, and may quote it as such."""


@dataclass(frozen=True, eq=False)
class Layout:
    """One guess at a table's encoding, delimiter and header, with its first `lines`. Its rows start after `skip` lines.

    `header` has a cell for each column, all empty if it has none. `clean` turns lines that are not quite CSV into CSV.
    With a `source`, the rows come from that, and `lines` only show the first.
    """

    file: File
    encoding: str | None
    lines: list[str]
    skip: int
    delimiter: str
    header: list[str]
    clean: Callable[[bytes], bytes] = bytes
    source: Source | None = None

    @property
    def titles(self) -> str:
        return "\n".join(self.lines[: self.skip])

    @cached_property
    def rows(self) -> list[list[str]]:
        """The first rows that hold a number."""
        rows = (split(line, self.delimiter) for line in self.lines[self.skip : self.skip + FIRST_ROWS])
        return [row for row in rows if any(map(is_number, row))]

    @property
    def has_samples(self) -> bool:
        """Whether rows of numbers follow. Notes and scripts name columns too."""
        below = [line for line in self.lines[self.skip : self.skip + 30] if line.strip(',;\t "') and line[0] != "#"]
        numbers = [sum(map(is_number, split(line, self.delimiter))) for line in below]
        return sum(map(bool, numbers)) > len(numbers) / 2 and max(numbers) >= 3 and any(numbers[:3])

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.rows if column < len(row) and row[column]]

    def numbers(self, columns: Sequence[int]) -> Floats:
        last = max(columns, default=0)
        values = np.array([[parse_or_nan(row[at]) for at in columns] for row in self.rows if len(row) > last])
        return values[np.isfinite(values).all(axis=1)] if len(values) else np.empty((0, len(columns)))


def split(line: str, delimiter: str) -> list[str]:
    if '"' not in line:
        return line.split() if delimiter == " " else [cell.strip() for cell in line.split(delimiter)]
    cells = next(csv.reader([line[: limits.LINE_BYTES]], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def candidate_layouts(file: File) -> Iterator[Layout]:
    """Each of the first lines as a header, split in each way; then the table as one with no header."""
    start, whole = _start(file)
    bare = None
    for encoding in decoding.encodings(start, file.options.encoding):
        blank = _blank(file, encoding, start, whole)
        if _is_binary(blank.lines):
            return
        yield from _headed(blank)
        bare = bare or blank
    if bare and (layout := _headless(bare)):
        yield layout


def with_lines(layout: Layout) -> Layout:
    """Read the first lines again, for a layout that was kept without them."""
    if layout.source:
        return replace(layout, lines=layout.lines or as_lines(next(iter(layout.source.read(Collector())), [])))
    return replace(layout, lines=_blank(layout.file, layout.encoding, *_start(layout.file)).lines)


def text_lines(file: File) -> tuple[list[str], str | None]:
    """As many of a file's first lines as one read gives, and their encoding. A file that is not text has none."""
    start, whole = _start(file)
    encoding = decoding.encodings(start, file.options.encoding)[0]
    lines = decoding.first_lines(start, encoding, whole)
    return [] if _is_binary(lines) else lines, encoding


def _is_binary(lines: list[str]) -> bool:
    return sum("\0" in line for line in lines) > len(lines) / 4  # a board may send a few such bytes as it starts


def _start(file: File) -> tuple[bytes, bool]:
    with file.path.open("rb") as stream:
        return stream.read(2 * limits.LINE_BYTES), not stream.read(1)


def _blank(file: File, encoding: str | None, start: bytes, whole: bool) -> Layout:
    lines = decoding.first_lines(start, encoding, whole)[: limits.TITLE_LINES + FIRST_ROWS]
    if b'"' in start:
        is_wrapped = any(_WRAPPED.match(line.encode()) for line in lines[len(lines) // 2 :])
        lines = [_unwrapped(line.encode()).decode() for line in lines]
        if is_wrapped:
            return Layout(file, encoding, lines, 0, ",", [], _unwrapped)
    if not re.match(MONITOR_STAMP, lines[len(lines) // 2]):
        return Layout(file, encoding, lines, 0, ",", [])
    return Layout(file, encoding, [re.sub(MONITOR_STAMP, "", line) for line in lines], 0, ",", [], _unstamped)


def _unstamped(content: bytes) -> bytes:
    return _MONITOR.sub(b"", content)


def with_arrival_times(layout: Layout) -> Layout | None:
    """The layout with a serial monitor's stamps as its last column, if its lines have them."""
    if layout.clean is not _unstamped:
        return None
    mark, width = re.escape(layout.delimiter), len(layout.header)
    cell, between = (r"\S+", r"[ \t]+") if layout.delimiter == " " else (rf"[^{mark}\n]*", mark)
    row = re.compile(rf"(?m){MONITOR_STAMP} *(?=.*\d)({cell}(?:{between}{cell}){{{width - 1}}})[{mark} \t]*$".encode())
    moved = rb"\2%b\1" % layout.delimiter.encode()
    return replace(layout, header=[*layout.header, "time"], clean=lambda content: _unstamped(row.sub(moved, content)))


def _unwrapped(content: bytes) -> bytes:
    return _WRAPPED.sub(lambda found: found[1].replace(b'""', b'"'), content)


def _headed(blank: Layout) -> Iterator[Layout]:
    for index, line in enumerate(blank.lines[: limits.TITLE_LINES]):
        if "\0" in line or not re.search(r"[^\W\deE]", line):
            continue
        for delimiter in _DELIMITERS:
            if delimiter in line and len(cells := _names(line, delimiter)) > 1:
                layout = replace(blank, skip=index + 1, delimiter=delimiter, header=cells)
                numbers = sum(map(is_number, cells))
                if numbers < min(3, max(2, len(cells) - 1)) and (delimiter != " " or _fits(layout)):
                    yield _with_units(layout)
                elif numbers and delimiter != " " and (cut := _cut_short(layout)):
                    yield cut


def _names(line: str, delimiter: str) -> list[str]:
    line = line.lstrip("#%/ ").translate(_BRACKETS)
    return split(re.sub(r"\s+(?=[(\[])", "", line) if delimiter == " " else line, delimiter)


def _cut_short(layout: Layout) -> Layout | None:
    """The layout of a header that stops in the middle of a name, with the first row after it on the same line."""
    cells, delimiter = layout.header, layout.delimiter
    named = next(at for at, cell in enumerate(cells) if is_number(cell)) - 1
    if named < 3 or not all(cells[:named]) or not layout.rows:
        return None
    width = len(layout.rows[0])
    if len(cells) - named != width or width < named:
        return None
    lines = layout.lines.copy()
    whole = lines[layout.skip - 1]
    *_, glued, rest = whole.split(delimiter, named + 1)
    first = re.search(r"(?<=[^\w.-])-?\d[\d.]*$", glued)  # after a letter, digits may be part of the name
    lines[layout.skip - 1] = row = f"{first[0] if first else ''}{delimiter}{rest}"
    line = re.compile(rb"(?m)^%b.*" % re.escape(delimiter.join(whole.split(delimiter)[:2]).encode()))

    def clean(content: bytes) -> bytes:
        return line.sub(lambda found: row.encode() if found[0].endswith(rest.encode()) else b"", layout.clean(content))

    return replace(
        layout, lines=lines, skip=layout.skip - 1, header=cells[:named] + [""] * (width - named), clean=clean
    )


def _fits(layout: Layout) -> bool:
    """Whether a row of numbers as wide as the header follows it, since any sentence splits at its spaces."""
    below = next((line for line in layout.lines[layout.skip :] if line.strip()), "").split()
    return len(below) == len(layout.header) and sum(map(is_number, below)) >= 3


def _with_units(layout: Layout) -> Layout:
    """Take in a row of units under the names."""
    cells = split("".join(layout.lines[layout.skip : layout.skip + 1]), layout.delimiter)[: len(layout.header)]
    if any(map(is_number, cells)) or not any(cells) or len(cells) > limits.COLUMNS:
        return layout
    units = [unit if quantity_of(unit := cell.strip("()[] ")) else "" for cell in cells]
    if sum(map(bool, units)) < 3 and any(cell.strip("-") and not unit for cell, unit in zip(cells, units, strict=True)):
        return layout
    header = [
        f"{name} ({unit})" if unit and not name.endswith((")", "]")) else name
        for name, unit in zip_longest(layout.header, units)
    ]
    return replace(layout, skip=layout.skip + 1, header=header)


def _headless(blank: Layout) -> Layout | None:
    found, most = None, 0
    for delimiter in _DELIMITERS:
        rows = [split(line, delimiter) for line in blank.lines[: limits.TITLE_LINES]]
        counts = [sum(map(is_number, row)) for row in rows]
        widths = {index: len(row) for index, row in enumerate(rows) if counts[index] >= 3}
        if widths and sum(counts) > most and not (found and delimiter == " "):
            width = Counter(widths.values()).most_common(1)[0][0]
            skip = next(index for index, own in widths.items() if own == width)
            width = max(at + 1 for index in widths for at, cell in enumerate(rows[index][:width]) if cell)
            found, most = replace(blank, skip=skip, delimiter=delimiter, header=[""] * width), sum(counts)
    return found


def fixed_layout(file: File, width: int, delimiter: str) -> Layout:
    """The layout of a data set's table, which has no header, even if it has been saved again."""
    found = next((layout for layout in candidate_layouts(file) if layout.header == [""] * width), None)
    return replace(found, skip=0) if found else Layout(file, None, [], 0, delimiter, [""] * width)
