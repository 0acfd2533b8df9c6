"""Reads a recognised table a block of rows at a time, whether its file holds text or arrays."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from imuforge_codegen.errors import ImuforgeError

from ...reporter import Collector, Reporter
from ..recording import Floats
from .columns import Table
from .delimited import read_blocks
from .layout import with_lines
from .mixed_devices import device_name
from .rows import Block


def table_blocks(
    table: Table, reporter: Reporter, numbers: Sequence[int], names: Sequence[int] = (), texts: Sequence[int] = ()
) -> Iterator[Block]:
    """Read some columns. Where rows have no time, a damaged one holds infinities, so that it keeps its place."""
    columns, layout = table.columns, table.layout
    sums = {column: other for column, other in columns.sums.items() if column in numbers}
    numbers, names = list(dict.fromkeys([*numbers, *sums.values()])), list(dict.fromkeys([*names, *columns.only]))
    added = _whole(columns.plus) if columns.plus else {}
    layout = layout if layout.source else with_lines(layout)
    for block in read_blocks(layout, reporter, numbers, names, texts, np.nan if columns.time else np.inf):
        totals = {column: block.numbers[column] + block.numbers[other] for column, other in sums.items()}
        if added and columns.time and columns.time.column in numbers:
            time = block.numbers[columns.time.column]
            totals |= {
                own.column: block.numbers[own.column] + np.interp(time, added["time"], added[own.axis], np.nan, np.nan)
                for own in columns.channels
                if own.column in numbers
            }
        block = replace(block, numbers=block.numbers | totals) if totals else block
        yield _of_one_device(block, table) if columns.only else block


def _whole(table: Table) -> dict[str, Floats]:
    """All of a table's stamps, in order, and its one sensor's axes at each."""
    columns = {"time": time.column} if (time := table.columns.time) else {}
    columns |= {channel.axis: channel.column for channel in table.columns.channels}
    blocks = table_blocks(table, Collector(), list(columns.values()))
    rows = np.vstack([np.empty((0, 4)), *(np.column_stack(list(block.numbers.values())) for block in blocks)])
    if not len(rows := rows[np.isfinite(rows).all(axis=1)]):
        raise ImuforgeError(f"{table.file} has no rows of samples; record it again or remove it")
    return dict(zip(columns, rows[rows[:, 0].argsort(kind="stable")].T, strict=True))


def _of_one_device(block: Block, table: Table) -> Block:
    """Empty the rows of other devices or, where a row's place gives its time, take them out."""
    own = np.logical_and.reduce(
        [
            np.array([device_name(cell) == name for cell in block.names[at][1]])[block.names[at][0]]
            for at, name in table.columns.only.items()
        ]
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
