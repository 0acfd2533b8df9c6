"""Reads a table that has a whole buffer on each line, `x y z x y z …`, as NanoEdge AI Studio takes them."""

import re
from collections.abc import Iterator

import numpy as np

from ...reporter import Reporter, counted
from ..recording import Floats
from .arrays import array_layout, parted
from .delimited import read_blocks
from .layout import Layout
from .numerals import is_number
from .rows import Cells, Source

_FEWEST_SAMPLES = 8
_AXES_COUNTS = (3, 6, 9)
_MOST_LABELS = 20


def buffers_layout(layout: Layout) -> Layout | None:
    """The table with a row for each sample, if its values show that each line holds many. A label may end a line."""
    width = len(layout.header)
    if width < 3 * _FEWEST_SAMPLES or width % 3 == 2 or not layout.rows:
        return None
    label = next((at for at in (width - 1, 0) if width % 3 and _holds_labels(layout.cells(at))), None)
    columns = range(1, width) if label == 0 else range(width - width % 3)
    if (width % 3 and label is None) or not (axes := _axes_count(first := layout.numbers(columns))):
        return None
    names = [re.sub(r"[\W_]*\d+", "", cell) for cell in layout.header[columns.start : columns.stop]]
    listed = (int(name) for name in layout.file.options.columns.values() if name.isdecimal())
    if names[axes:] != names[:-axes] or max(listed, default=0) > axes + 1:
        return None
    length, labelled = len(columns) // axes, [] if label is None else [label]

    def read(reporter: Reporter) -> Iterator[list[Cells]]:
        short = 0
        for block in read_blocks(layout, reporter, columns, labelled, damaged_as=np.nan):
            values = np.column_stack([block.numbers[at] for at in columns])
            is_whole = np.isfinite(values).all(axis=1)
            short += int((np.isfinite(values).any(axis=1) & ~is_whole).sum())  # a lost value shifts every axis after it
            labels = [np.array(block.names[at][1])[block.names[at][0][is_whole]] for at in labelled]
            if is_whole.any():
                yield _samples(values[is_whole], axes, labels)
        if short:
            reporter.warn(f"{layout.file.name}: dropped {counted(short, 'buffer')} with missing values")

    note = f"took each line of {len(columns)} values as a recording: {length} samples of {axes} axes"
    shown = _samples(first, axes, [np.resize(layout.cells(at), len(first)) for at in labelled])
    return array_layout(
        layout.file, names[:axes] + ["label"] * len(labelled), shown, Source(read, is_cut=True, notes=[note])
    )


def _samples(buffers: Floats, axes: int, labels: list[Cells]) -> list[Cells]:
    """The buffers' columns. An empty row follows the last as well, since another block may follow."""
    takes = [
        [*buffer.reshape(-1, axes).T, *(np.full(len(buffer) // axes, own[at]) for own in labels)]
        for at, buffer in enumerate(buffers)
    ]
    return parted([*takes, [cells[:0] for cells in takes[0]]])


def _holds_labels(cells: list[str]) -> bool:
    return not any(map(is_number, cells)) or (len(set(cells)) <= _MOST_LABELS and all(map(str.isdecimal, cells)))


def _axes_count(lines: Floats) -> int | None:
    """How many axes take turns along a line. A wide table of many sensors is smooth down its columns instead."""
    counts = [
        count for count in _AXES_COUNTS if not lines.shape[1] % count and lines.shape[1] >= count * _FEWEST_SAMPLES
    ]
    if not len(lines := lines[(np.abs(lines) < 1e30).all(axis=1)]):
        return None
    steps = {lag: np.abs(lines[:, lag:] - lines[:, :-lag]).mean() for lag in (1, *counts)}
    count = next(count for count in counts if steps[count] <= 1.25 * min(steps[own] for own in counts))
    down = np.abs(np.diff(lines, axis=0)).mean() if len(lines) > 1 else steps[1] / 3
    return count if steps[count] < min(steps[1], 1.5 * down) else None
