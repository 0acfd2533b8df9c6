"""Makes arrays a table like any other, for the files that hold no delimited text."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imuforge_codegen.errors import ImuforgeError

from ...reporter import Reporter
from .. import limits
from ..file import File
from ..recording import Floats, tidy_name
from .layout import Layout
from .numerals import LARGEST, MISSING
from .rows import BLOCK_CELLS, STAMP, Block, Cells, Source, as_lines, spelled


def array_layout(file: File, header: Sequence[str], first: Sequence[Cells], source: Source) -> Layout:
    """A layout whose lines show the `first` rows of some columns, for the formats to recognise."""
    if len(header) > limits.COLUMNS:
        raise ImuforgeError(f"{file} has over {limits.COLUMNS:,} columns; keep only those that hold samples")
    return Layout(file, None, as_lines(first), 0, "\t", list(header), source=source)


def array_blocks(
    file: File, source: Source, reporter: Reporter, numbers: Sequence[int], names: Sequence[int], texts: Sequence[int]
) -> Iterator[Block]:
    """Read some columns of a source, as `read_blocks` does of text."""
    row = 1
    for columns in source.read(reporter):
        step = max(1, BLOCK_CELLS // len(columns))
        for first in range(0, len(columns[0]), step):
            part = [cells[first : first + step] for cells in columns]
            yield Block(
                row,
                {at: _numbers(part[at], file, row, at) for at in numbers},
                {at: _names(part[at]) for at in names},
                {at: np.array([spelled(cell).encode() for cell in part[at].tolist()], STAMP) for at in texts},
            )
            row += len(part[0])


def parted(takes: Sequence[Sequence[Cells]]) -> list[Cells]:
    """Lay the columns of some takes end to end, with an empty row between one take and the next."""
    columns = []
    for parts in zip(*takes, strict=True):
        is_numeric = all(part.dtype.kind in "fiub" for part in parts)
        gap = np.array([np.nan] if is_numeric else [None])
        columns.append(np.concatenate([own for part in parts for own in (gap, part)][1:], dtype=gap.dtype))
    return columns


def _numbers(cells: Cells, file: File, row: int, column: int) -> Floats:
    if cells.dtype.kind not in "fiub":
        values = np.full(len(cells), np.nan)
        for at, text in enumerate(map(spelled, cells.tolist())):
            try:
                values[at] = np.nan if text in MISSING else float(text)
            except ValueError:
                raise ImuforgeError(
                    f"{file}, row {row + at}, column {column + 1}: {text[:40]!r} is not a number; "
                    "correct it, or choose another column with --columns"
                ) from None
        cells = values
    with np.errstate(invalid="ignore", over="ignore"):
        values = cells.astype(np.float64)
        return np.where(np.abs(values) > LARGEST, np.nan, values)


def _names(cells: Cells) -> tuple[NDArray[np.integer[Any]], list[str]]:
    import pandas as pd

    of_row, distinct = pd.factorize(cells.astype(object))
    return of_row, [*(tidy_name(spelled(name)) for name in distinct.tolist()), ""]
