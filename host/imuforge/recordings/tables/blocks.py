"""Reads a recognised table a block of rows at a time, whether its file holds text or arrays."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...reporter import Reporter
from .columns import Table
from .delimited import read_blocks
from .layout import with_lines
from .rows import Block


def table_blocks(
    table: Table, reporter: Reporter, numbers: Sequence[int], names: Sequence[int] = (), texts: Sequence[int] = ()
) -> Iterator[Block]:
    """Read some columns. Where rows have no time, a damaged one holds infinities, so that it keeps its place."""
    columns, layout = table.columns, table.layout
    sums = {column: other for column, other in columns.sums.items() if column in numbers}
    numbers, names = list(dict.fromkeys([*numbers, *sums.values()])), list(dict.fromkeys([*names, *columns.only]))
    for block in read_blocks(with_lines(layout), reporter, numbers, names, texts, np.nan if columns.time else np.inf):
        totals = {column: block.numbers[column] + block.numbers[other] for column, other in sums.items()}
        block = replace(block, numbers=block.numbers | totals) if totals else block
        yield _of_one_device(block, table) if columns.only else block


def _of_one_device(block: Block, table: Table) -> Block:
    """Empty the rows of other devices or, where a row's place gives its time, take them out."""
    own = np.logical_and.reduce(
        [(np.array(block.names[at][1]) == name)[block.names[at][0]] for at, name in table.columns.only.items()]
    )
    if table.columns.time:
        return replace(block, numbers={at: np.where(own, values, np.nan) for at, values in block.numbers.items()})
    own |= np.logical_and.reduce([block.names[at][0] < 0 for at in table.columns.only])  # empty rows part bursts
    return Block(
        block.first_row,
        {at: values[own] for at, values in block.numbers.items()},
        {at: (of_row[own], names) for at, (of_row, names) in block.names.items()},
        {at: cells[own] for at, cells in block.texts.items()},
    )
