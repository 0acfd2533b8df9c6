"""Parses a small, faultless table without pandas, whose cost for each file would outweigh all else in a large folder.

It takes only what the full reader would read to the same values with no warning, and leaves that all the rest.
"""

from collections.abc import Iterator, Sequence
from itertools import repeat

import numpy as np

from ...reporter import Reporter
from ..recording import tidy_name
from ..tables import decoding, numerals
from ..tables.blocks import table_blocks
from ..tables.columns import Table
from ..tables.csv_writing import as_written
from ..tables.rows import Block

SMALL_BYTES = 1 << 16
_PLAIN = bytes(byte for byte in range(0x20, 0x7F) if byte not in b'"#') + b"\t\n"


def blocks_of(
    table: Table, reporter: Reporter, numbers: Sequence[int], names: Sequence[int], texts: Sequence[int]
) -> Iterator[Block]:
    """Read some columns of any table, the quick way where that serves."""
    if not texts and (cells := _cells(table)) and (block := _block(table, cells, numbers, names)):
        return iter([block])
    return table_blocks(table, reporter, numbers, names, texts)


def _cells(table: Table) -> list[bytes] | None:
    """All the cells, row after row, if every row has as many as the header."""
    layout, columns = table.layout, table.columns
    is_ordinary = layout.clean is bytes and layout.skip == any(layout.header) and layout.delimiter in ",\t "
    if (
        not is_ordinary
        or layout.source
        or layout.encoding
        or columns.sums
        or columns.plus
        or columns.only
        or table.file.options.decimal
    ):
        return None
    with table.file.path.open("rb") as stream:
        content = stream.read(SMALL_BYTES + 1)
    if len(content) > SMALL_BYTES or b"\r" in (content := content.replace(b"\r\n", b"\n")):
        return None
    content = content.partition(b"\n")[2] if layout.skip else content
    if content.translate(None, _PLAIN) or decoding.ends_mid_cell(content, layout.delimiter):
        return None
    delimiter, width = layout.delimiter.encode(), len(layout.header)
    lines = content.rstrip(b"\n").split(b"\n")
    if set(map(bytes.count, lines, repeat(delimiter))) != {width - 1}:
        return None
    cells = delimiter.join(lines).split(delimiter)
    return None if delimiter == b" " and (b"\t" in content or b"" in cells) else cells


def _block(table: Table, cells: list[bytes], numbers: Sequence[int], names: Sequence[int]) -> Block | None:
    width = len(table.layout.header)
    numeric = [cell for column in numbers for cell in cells[column::width]]
    try:
        values = np.fromiter(map(float, numeric), np.float64, len(numeric)).reshape(len(numbers), -1)
    except ValueError:
        return None
    if b"_" in b"".join(numeric) or not np.abs(values).max() <= numerals.LARGEST:  # Python reads 1_0, nan and inf
        return None
    named = {}
    for column in names:
        own = cells[column::width]
        indices = {cell: at for at, cell in enumerate(dict.fromkeys(own))}
        distinct = [tidy_name(as_written(cell.decode().lstrip(" "))) for cell in indices]
        named[column] = np.array([indices[cell] for cell in own]), distinct
    return Block(table.layout.skip + 1, dict(zip(numbers, values, strict=True)), named, {})
