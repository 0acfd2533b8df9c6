"""Ways to keep some windows out of training."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from imuforge_codegen.base import Ints
from imuforge_codegen.errors import ImuforgeError

from ..reporter import Reporter, some
from .examples import Examples

_TRAINING_SHARE = 0.7
_RANDOM_FOLDS = 5


@dataclass(frozen=True)
class Fold:
    name: str
    train: Ints
    test: Ints


def _by_subject(examples: Examples, seed: int, reporter: Reporter) -> list[Fold]:
    """Each person in turn, against all the others."""
    if unnamed := [run.source for run in examples.runs if not run.subject]:
        raise ImuforgeError(
            f"no subject is named for {some(unnamed, 2)}; add a subject column or <subject>/<label>/ folders, "
            "or use --split time"
        )
    subjects, of_run = np.unique([str(run.subject) for run in examples.runs], return_inverse=True)
    if len(subjects) < 2:
        raise ImuforgeError(f"{subjects[0]} is the only subject, so none can be left out; use --split time")
    of_row = of_run[examples.run_of]
    for index, label in enumerate(examples.labels):
        if len(people := np.unique(of_row[examples.classes == index])) == 1:
            reporter.warn(f"only {subjects[people[0]]} has the class {label!r}, so it scores 0 when they are left out")
    return [
        Fold(f"leaving out {subject}", np.flatnonzero(of_row != index), np.flatnonzero(of_row == index))
        for index, subject in enumerate(subjects)
    ]


def _by_time(examples: Examples, seed: int, reporter: Reporter) -> list[Fold]:
    """The last 30% of each person's windows of each class, a whole window after training ends."""
    groups: dict[object, int] = {}
    of_run = np.array([groups.setdefault((run.subject, run.label), len(groups)) for run in examples.runs])
    hops = examples.inputs.window // examples.inputs.hop
    train, test = [], []
    for group in groups.values():
        rows = np.flatnonzero(of_run[examples.run_of] == group)
        early, late = np.split(rows, [max(1, int(len(rows) * _TRAINING_SHARE))])
        too_near = (examples.run_of[late] == examples.run_of[early[-1]]) & (late - early[-1] < 2 * hops)
        train.append(early)
        test.append(late[~too_near])
    if not sum(map(len, test)):
        raise ImuforgeError(
            "the recordings are too short to split in time; record for longer, or use a shorter --window"
        )
    return [Fold("the split in time", np.concatenate(train), np.concatenate(test))]


def _at_random(examples: Examples, seed: int, reporter: Reporter) -> list[Fold]:
    reporter.warn("a random split leaks: overlapping windows of one person fall on both sides, so accuracy is too high")
    of_row = np.random.default_rng(seed).permutation(len(examples.table)) % _RANDOM_FOLDS
    return [
        Fold(f"random fold {fold + 1}", np.flatnonzero(of_row != fold), np.flatnonzero(of_row == fold))
        for fold in np.unique(of_row)
    ]


SPLITS: dict[str, Callable[[Examples, int, Reporter], list[Fold]]] = {
    "subject": _by_subject,
    "time": _by_time,
    "random": _at_random,
}
