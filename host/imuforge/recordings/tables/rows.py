"""A table's rows by column: as a file of arrays gives them (`Source`), and as readers take them (`Block`)."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...reporter import Reporter
from ..recording import Floats

FIRST_ROWS = 200
"""How many rows tell a table's format."""
BLOCK_CELLS = 1 << 21
STAMP = "S40"

Cells = NDArray[Any]
"""One column's numbers or names."""


@dataclass(frozen=True)
class Source:
    """Gives the columns of a table that is not delimited text, in parts.

    `title` is what the file calls itself. The other fields are as in `Columns`.
    """

    read: Callable[[Reporter], Iterable[Sequence[Cells]]]
    rate_hz: float | None = None
    is_cut: bool = False
    notes: Sequence[str] = ()
    title: str = ""


@dataclass(frozen=True)
class Block:
    """Rows from `first_row` of the file on, by column. A missing number is NaN.

    A column of `names` is an index for each row and the distinct names; one of `texts` is short bytes.
    """

    first_row: int
    numbers: dict[int, Floats]
    names: dict[int, tuple[NDArray[np.integer], list[str]]]
    texts: dict[int, NDArray[np.bytes_]]


def as_lines(columns: Sequence[Cells]) -> list[str]:
    """The first rows of some columns, with tabs between their cells."""
    rows = zip(*(cells[:FIRST_ROWS].tolist() for cells in columns), strict=True)
    return ["\t".join(" ".join(spelled(cell).replace('"', "'").split())[:200] for cell in row) for row in rows]


def spelled(cell: object) -> str:
    """A cell as a CSV file would hold it. A whole number has no point, as it may name a class or a person."""
    if cell is None or cell != cell:
        return ""
    if isinstance(cell, float):
        return f"{cell:.0f}" if cell.is_integer() and abs(cell) < 1e19 else repr(cell)
    return cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell).encode(errors="replace").decode()
