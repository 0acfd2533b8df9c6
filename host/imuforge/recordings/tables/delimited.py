"""The one reader of delimited text. It gives pandas a block of lines at a time, and names the row of any fault."""

import io
import os
import re
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imuforge_codegen.errors import ImuforgeError

from ...reporter import Reporter, counted
from ..recording import Floats, tidy_name
from . import column_names, decoding, numerals
from .arrays import array_blocks
from .csv_writing import as_written
from .damaged_rows import SkippedRows, samples_among_titles, without_unparsable
from .layout import Layout
from .rows import BLOCK_CELLS, STAMP
from .rows import Block as Block

_BLANK_LINES = 8
"""More of them in a row mean nothing more."""
_THREADS = min(4, os.cpu_count() or 1)


def read_blocks(
    layout: Layout,
    reporter: Reporter,
    numbers: Sequence[int],
    names: Sequence[int] = (),
    texts: Sequence[int] = (),
    damaged_as: float | None = None,
) -> Iterator[Block]:
    """Read some columns. Empty rows, comments and lines of prose keep their places, as rows with no numbers.

    A damaged row is refused, unless `damaged_as` gives a value for all its numbers.
    """
    if layout.source:
        yield from array_blocks(layout.file, layout.source, reporter, numbers, names, texts)
        return
    parser = _BlockParser(layout, numbers, names, texts, damaged_as)
    cut, misspelt = False, False

    def parts() -> Iterator[decoding.Lines]:
        nonlocal cut
        for lines in decoding.line_blocks(layout.file, layout.encoding, layout.skip):
            if cut := decoding.ends_mid_cell(lines.content, layout.delimiter):
                lines = lines._replace(content=lines.content[: lines.content.rfind(b"\n") + 1])
            yield from _bounded(lines, len(layout.header))

    for lines, block in _parse_ahead(parser.block, parts()):
        misspelt |= lines.is_guessed and not all(name.isascii() for _, own in block.names.values() for name in own)
        yield block
    if cut:
        reporter.warn(f"{layout.file.name}: dropped the last line, which is cut off")
    if above := samples_among_titles(layout):
        rows = counted(len(above), "row")
        reporter.warn(f"{layout.file.name}: left out {rows} of numbers above the table, from row {above[0]}")
    parser.skipped.report(layout.file, reporter)
    if misspelt:
        reporter.warn(
            f"{layout.file} is not UTF-8, so its names were read as Windows-1252; "
            "if they look wrong, give its code page, as in --encoding cp1250"
        )


def _bounded(lines: decoding.Lines, width: int) -> Iterator[decoding.Lines]:
    """Split a block of many short lines, which would take much memory as the parser pads each to the full width."""
    content = lines.content
    if lines.ends == len(content) > _BLANK_LINES:
        yield lines._replace(content=content[:_BLANK_LINES])
    elif lines.ends * width > BLOCK_CELLS:
        middle = content.rfind(b"\n", 0, len(content) // 2) + 1 or content.find(b"\n") + 1
        ends = decoding.count_of(b"\n", content[:middle])
        yield from _bounded(lines._replace(content=content[:middle], ends=ends), width)
        yield from _bounded(
            lines._replace(content=content[middle:], row=lines.row + ends, ends=lines.ends - ends), width
        )
    elif content:
        yield lines


def _parse_ahead(
    parse: Callable[[decoding.Lines], Block], parts: Iterator[decoding.Lines]
) -> Iterator[tuple[decoding.Lines, Block]]:
    """Parse blocks in order, with the next few under way on other threads, as pandas itself reads a large file."""
    for lines in islice(parts, 1):  # alone, since most files have no more, and a survey asks for no more
        yield lines, parse(lines)
    pending: deque[tuple[decoding.Lines, Future[Block]]] = deque()
    with ThreadPoolExecutor(_THREADS) as pool:
        for lines in parts:
            pending.append((lines, pool.submit(parse, lines)))
            if len(pending) > _THREADS:
                lines, future = pending.popleft()
                yield lines, future.result()
        yield from ((lines, future.result()) for lines, future in pending)


class _BlockParser:
    """Parses blocks of one table's lines into the columns asked for."""

    def __init__(
        self,
        layout: Layout,
        numbers: Sequence[int],
        names: Sequence[int],
        texts: Sequence[int],
        damaged_as: float | None,
    ) -> None:
        self._head, self._numbers, self._names, self._texts = layout, numbers, names, texts
        self._width = len(layout.header)
        self._given = {"point": ".", "comma": ",", None: None}[layout.file.options.decimal]
        cells = [cell for column in numbers for cell in layout.cells(column)]
        self._marks = numerals.decimal_marks(cells)
        unsure = None if self._marks or self._given else numerals.first_ambiguous(cells)
        if unsure and ("," in unsure or layout.delimiter == ";"):
            raise self._ambiguous_mark("", unsure)
        self._damaged_as = damaged_as
        self.skipped = SkippedRows()

    def block(self, lines: decoding.Lines) -> Block:
        content, row, skipped = self._head.clean(lines.content), lines.row, SkippedRows()
        if b"#" in content and 0 not in self._names:  # a label in the first column may itself start with one
            content = re.sub(rb"(?m)^[ \t]*#.*", b"", content)
        frame = None if b"\0" in content else self._parse(content)  # the parser would silently end a cell there
        if frame is None:
            frame = self._parse(content := without_unparsable(content, self._head, row, skipped))
        if frame is None:
            raise ImuforgeError(f"{self._head.file}, from row {row}: its quotation marks do not pair up; correct them")
        numbers, unreadable = {}, {}
        for column in self._numbers:
            numbers[column], faults = self._to_numbers(frame[column], row)
            if faults.any():
                unreadable[column] = faults
        if unreadable:
            self._sort_unreadable(frame, numbers, unreadable, row, content.endswith(b"\n"), skipped)
        if skipped.damaged:
            places = np.array(list(skipped.damaged)) - row
            numbers = {column: values.copy() for column, values in numbers.items()}
            for values in numbers.values():
                values[places[places < len(values)]] = self._damaged_as
            sound = np.isfinite(list(numbers.values())).any(axis=0).sum() if numbers else len(frame)
            skipped.require_few(self._head.file, int(sound), tolerant=self._damaged_as is not None)
        self.skipped.add(skipped)
        names = {column: _to_names(frame[column]) for column in self._names}
        return Block(row, numbers, names, {column: np.asarray(frame[column], STAMP) for column in self._texts})

    def _parse(self, content: bytes) -> Any:
        """A frame with one spare column, or None if a row is too long or a quotation mark is astray.

        An empty first row fixes the width, and keeps names such as 007 from being taken for numbers.
        """
        import pandas as pd

        delimiter = self._head.delimiter
        blank = set(range(self._width + 1)) - set(self._names)
        try:
            frame = pd.read_csv(
                io.BytesIO(b"\n" + content),
                sep=r"\s+" if delimiter == " " else delimiter,
                names=range(self._width + 1),
                dtype=dict.fromkeys(self._names, "category") | dict.fromkeys(self._texts, STAMP),
                decimal="," if self._marks == {","} or (not self._marks and self._given == ",") else ".",
                keep_default_na=False,
                na_values=dict.fromkeys(blank, ("",)) | dict.fromkeys(self._numbers, numerals.MISSING),
                skip_blank_lines=False,
                skipinitialspace=b" " in content and (b' "' in content or f"{delimiter} ".encode() in content),
                low_memory=False,
            )
        except OverflowError:
            raise ImuforgeError(f"{self._head.file}: a number has hundreds of digits; delete its row") from None
        except pd.errors.ParserError:
            return None
        spare = frame[self._width].dropna()
        is_overlong = len(spare) and (spare.astype(str).str.strip() != "").any()
        return None if is_overlong or self._swallows_rows(frame, content) else frame.iloc[1:]

    def _swallows_rows(self, frame: Any, content: bytes) -> bool:
        """Whether two stray quotation marks made one cell of the rows of samples between them."""
        if b'"' not in content or len(frame) > decoding.count_of(b"\n", content):
            return False
        cells = (cell for column in frame for cell in map(_as_text, frame[column].unique()) if "\n" in cell)
        return any(cell.count(self._head.delimiter) >= self._width - 1 for cell in cells)

    def _to_numbers(self, cells: Any, row: int) -> tuple[Floats, NDArray[np.bool_]]:
        if cells.dtype.kind in "fiu":
            values = cells.to_numpy(np.float64)
            return values, np.abs(values) > numerals.LARGEST
        try:
            return numerals.to_numbers(cells, self._marks, self._given)
        except numerals.AmbiguousMarkError as error:
            raise self._ambiguous_mark(f", row {row + error.args[0]}", error.args[1]) from None

    def _sort_unreadable(
        self,
        frame: Any,
        numbers: dict[int, Floats],
        unreadable: dict[int, NDArray[np.bool_]],
        row: int,
        ended: bool,
        skipped: SkippedRows,
    ) -> None:
        """Tell messages and repeated headers from damaged rows, and refuse the header of another table."""
        faulty = np.any(list(unreadable.values()), axis=0)
        for column, faults in unreadable.items():
            numbers[column] = np.where(faults, np.nan, numbers[column])
        faulty[-1] &= ended
        numberless = np.asarray(np.isnan([values[faulty] for values in numbers.values()]).all(axis=0))
        rows, header = np.flatnonzero(faulty), self._head.header
        table = frame.iloc[rows, : self._width].to_numpy(object)
        for at, is_numberless, own in zip(rows.tolist(), numberless, table, strict=True):
            cells = list(map(_as_text, own))
            is_header = is_numberless and sum(bool(column_names.axis_in(cell)) for cell in cells) >= 3
            if is_header and any(header) and not all(map(_repeats, cells, header)):
                raise ImuforgeError(
                    f"{self._head.file}, row {row + at}: another table starts here, with other columns or units; "
                    "give it a file of its own"
                )
            if is_numberless and not any(re.match(r"[-+]?\d", cells[column]) for column in unreadable):
                skipped.prose.add(row + at)
            else:
                column = next(column for column, faults in unreadable.items() if faults[at])
                skipped.damaged[row + at] = f", column {column + 1}: {cells[column][:40]!r} is not a number"

    def _ambiguous_mark(self, place: str, cell: str) -> ImuforgeError:
        return ImuforgeError(
            f"{self._head.file}{place}: the mark in {cell!r} could be a decimal one or part the thousands; "
            "give --decimal point or --decimal comma"
        )


def _repeats(cell: str, name: str) -> bool:
    """Whether a cell repeats the header's. With another unit it does not, since that starts another table."""
    unit = column_names.name_and_unit(cell)[1]
    return column_names.key(cell) == column_names.key(name) and unit in (None, column_names.name_and_unit(name)[1])


def _as_text(cell: object) -> str:
    text = cell.decode(errors="replace") if isinstance(cell, bytes) else "" if cell != cell else str(cell)
    return text.strip()


def _to_names(cells: Any) -> tuple[NDArray[np.integer], list[str]]:
    """An index for each row, and the distinct names. A missing cell has the index -1."""
    return cells.cat.codes.to_numpy(), [*(tidy_name(as_written(name)) for name in cells.cat.categories), ""]
