"""The outer folds, on which `evaluate` scores: by person, by time or at random."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from imuforge_codegen.arrays import Ints
from imuforge_codegen.errors import ImuforgeError

from ...recordings.spool import AnyRecording
from ...reporter import Reporter, some
from ..options import DEFAULT_SPLIT
from .corpus import Corpus

TRAINING_SHARE = 0.7
RANDOM_FOLDS = 5


@dataclass(frozen=True)
class Fold:
    """The windows of the corpus to train on, and those to score."""

    name: str
    train: Ints
    test: Ints


def possible_split(split: str, recordings: Iterable[AnyRecording], reporter: Reporter) -> str:
    """The split that was asked for. The default is by subject, unless there is only one."""
    people = {recording.subject for recording in recordings}
    if split is not DEFAULT_SPLIT or len(people) > 1:
        return str(split)
    cause = f"{people.pop()} is the only subject" if all(people) else "no subject is named"
    reporter.warn(f"{cause}, so the score is on later time; on another person it will likely be lower")
    return "time"


def require_subjects(subjects: Sequence[str], unnamed: Sequence[str]) -> None:
    """Refuse a split by subject if some recordings, the `unnamed`, have none, or if there is only one."""
    if unnamed:
        raise ImuforgeError(
            f"no subject is named for {some(unnamed, 2)}; add a subject column or <subject>/<label>/ folders, "
            "or use --split time"
        )
    if len(subjects) < 2:
        raise ImuforgeError(f"{subjects[0]} is the only subject, so none can be left out; use --split time")


def _by_subject(corpus: Corpus, seed: int, reporter: Reporter) -> list[Fold]:
    """Each person in turn, with anyone who shares samples with them, against all the others."""
    index = corpus.index
    unnamed = () if index.subjects[0] else np.unique(index.runs[index.people == 0])
    require_subjects(index.subjects, [corpus.sources[run] for run in unnamed])
    of_window = index.groups
    return [
        Fold(f"leaving out {index.subjects[own]}", np.flatnonzero(of_window != own), np.flatnonzero(of_window == own))
        for own in np.unique(index.fold_groups)
    ]


def _by_time(corpus: Corpus, seed: int, reporter: Reporter) -> list[Fold]:
    """The last 30% of each person's windows of each class, a whole window away from any that is trained on."""
    index, cells = corpus.index, corpus.index.cells
    early = np.zeros(len(index), bool)
    for cell in np.unique(cells):
        rows = np.flatnonzero(cells == cell)
        early[rows[: max(1, int(len(rows) * TRAINING_SHARE))]] = True
    # In a stream, one class's late windows can lie beside another's early ones.
    gap = 2 * corpus.inputs.hops
    times = index.runs * (index.hops.max() + 2 * gap) + index.hops
    near = np.searchsorted(times[early], times + gap) > np.searchsorted(times[early], times - gap, side="right")
    tested = np.flatnonzero(~near)
    if not len(tested):
        raise ImuforgeError(
            "the recordings are too short to split in time; record for longer, or use a shorter --window"
        )
    if untested := [index.labels[absent] for absent in np.setdiff1d(index.classes, index.classes[tested])]:
        reporter.warn(f"the recordings of {some(untested)} are too short to split in time, so they go unscored")
    return [Fold("the split in time", np.flatnonzero(early), tested)]


def _at_random(corpus: Corpus, seed: int, reporter: Reporter) -> list[Fold]:
    reporter.warn("a random split leaks: overlapping windows of one person fall on both sides, so accuracy is too high")
    of_row = np.random.default_rng(seed).permutation(len(corpus.index)) % RANDOM_FOLDS
    return [
        Fold(f"random fold {fold + 1}", np.flatnonzero(of_row != fold), np.flatnonzero(of_row == fold))
        for fold in np.unique(of_row)
    ]


SPLITS: dict[str, Callable[[Corpus, int, Reporter], list[Fold]]] = {
    "subject": _by_subject,
    "time": _by_time,
    "random": _at_random,
}
