"""The inner folds, on which hyperparameters are validated: blocks of people or, failing that, of time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from imuforge_codegen.arrays import Ints
from imuforge_codegen.inputs import Inputs

from ...reporter import Reporter, counted, some
from .corpus import WindowIndex

_TIME_BLOCKS = 4
_LEAST_WINDOWS = 10
_FEW_PEOPLE = 2


@dataclass(frozen=True)
class Blocks:
    """Groups of rows that can be held out in turn.

    `tests` has, for each block that is worth holding out, its rows of the classes that the others also have.
    `gaps` are the rows between blocks in time, which only the final fit uses.
    """

    rows: list[Ints]
    tests: dict[int, Ints]
    gaps: Ints
    by_person: bool


def _too_near(index: WindowIndex, later: Ints, earlier: int, inputs: Inputs) -> NDArray[np.bool_]:
    """Which of some later windows start less than a whole window after an earlier one ends."""
    near = (index.runs[later] == index.runs[earlier]) & (index.hops[later] - index.hops[earlier] < 2 * inputs.hops)
    return np.asarray(near)


def split_into_blocks(index: WindowIndex, rows: Ints, inputs: Inputs, most: int) -> Blocks:
    """Split rows into at most `most` blocks of whole people, or else in time. With too few, `tests` is empty."""
    people, person = np.unique(index.groups[rows], return_inverse=True)
    groups = [rows[person % most == group] for group in range(min(most, len(people)))]
    if tests := _tests(index, groups):
        return Blocks(groups, tests, rows[:0], by_person=True)
    stretches = _in_time(index, rows, inputs)
    return Blocks(stretches, _tests(index, stretches), np.setdiff1d(rows, np.concatenate(stretches)), by_person=False)


def _in_time(index: WindowIndex, rows: Ints, inputs: Inputs) -> list[Ints]:
    blocks: list[list[Ints]] = [[] for _ in range(_TIME_BLOCKS)]
    cells = index.cells[rows]
    for cell in np.unique(cells):
        last = None
        for block, part in zip(blocks, np.array_split(rows[cells == cell], _TIME_BLOCKS), strict=True):
            block.append(part if last is None else part[~_too_near(index, part, last, inputs)])
            last = block[-1][-1] if len(block[-1]) else last
    return [joined for block in blocks if len(joined := np.sort(np.concatenate(block)))]


def _tests(index: WindowIndex, blocks: list[Ints]) -> dict[int, Ints]:
    counts = np.array([np.bincount(index.classes[block], minlength=len(index.labels)) for block in blocks])
    tests = {}
    for number, block in enumerate(blocks):
        elsewhere = counts.sum(axis=0) > counts[number]
        if elsewhere.sum() > 1 and len(test := block[elsewhere[index.classes[block]]]):
            tests[number] = test
    return tests if sum(map(len, tests.values())) >= _LEAST_WINDOWS else {}


def warn_of_thin_data(index: WindowIndex, inputs: Inputs, reporter: Reporter, *, by_person: bool = True) -> None:
    """Name what makes validation weak: few windows and, if people are to be held out, few people."""
    windows = np.bincount(index.classes)
    if scarce := [label for label, count in zip(index.labels, windows, strict=True) if count < _LEAST_WINDOWS]:
        reporter.warn(
            f"too few windows to validate on (under {_LEAST_WINDOWS}) of {some(scarce)}; "
            "record for longer, or use a shorter --window"
        )
    if not split_into_blocks(index, np.arange(len(index)), inputs, len(index.subjects)).tests:
        reporter.warn(
            f"the {counted(len(index), 'window')} of {some(index.labels)} are too few or too close together to "
            "validate a choice of features and head, so the defaults stand; record for longer"
        )
    if not by_person:
        return
    names = [name or "the unnamed subject" for name in index.subjects]
    if len(names) == 1:
        reporter.warn(
            f"{names[0]} is the only person recorded, so choices are validated on other stretches of their time; "
            "expect the model to do worse on anyone else"
        )
        return
    if len(names) <= _FEW_PEOPLE:
        reporter.warn(f"only {' and '.join(names)} are recorded, too few to tell how others will fare; add people")
    for number, label in enumerate(index.labels):
        if len(people := np.unique(index.people[index.classes == number])) == 1:
            reporter.warn(
                f"only {names[people[0]]} has the class {label!r}, so it cannot be validated, and scores 0 when "
                "they are left out; record it from someone else too"
            )
