"""Ways to split windows. Each gives a list of folds, whose `train` and `test` are rows."""

from typing import Any

import numpy as np
from sklearn.base import clone

from imuforge_codegen.arrays import Ints
from imuforge_codegen.errors import ImuforgeError

from ...learning.data.folds import Fold
from ...learning.evaluation import make_folds
from ...recordings.checks.duplicates import DuplicateFinder
from ...reporter import DEFAULT_REPORTER, Reporter
from .windows import Names, Windows

_SAME_VALUE = np.array([1e-4])


def by_person(windows: Windows, *, reporter: Reporter = DEFAULT_REPORTER) -> list[Fold]:
    """Leave each person out in turn. Others' files that repeat that person's samples are not trained on."""
    if len(np.unique(windows.subjects)) < 2:
        raise ImuforgeError("leaving a person out takes two people or more; add another's <subject>/<label>/ folders")
    folds = make_folds(windows.corpus, "subject", 0, reporter)
    copies = DuplicateFinder[tuple[str, str]]()
    for recording in windows.recordings:
        copies.add((recording.source, str(recording.subject)), recording.samples, _SAME_VALUE)
    duplicates = [pair for pair in copies.pairs() if pair[0][1] != pair[1][1]]
    for (source, _), (other, _) in duplicates:
        reporter.warn(f"{other} repeats samples of {source}, so neither is trained on when the other is tested")
    sources = np.array(windows.corpus.sources)[windows.corpus.index.runs]

    def without_duplicates(fold: Fold) -> Fold:
        left_out = windows.subjects[fold.test[0]]
        barred = np.zeros(len(windows), dtype=bool)
        for (_, person), (source, subject) in (*duplicates, *(pair[::-1] for pair in duplicates)):
            barred |= (person == left_out) & (sources == source) & (windows.subjects == subject)
        return Fold(fold.name, fold.train[~barred[fold.train]], fold.test)

    return list(map(without_duplicates, folds))


def by_time(windows: Windows, train_s: float, test_s: tuple[float, float] | None = None) -> list[Fold]:
    """The first seconds of each person's every activity against the rest, or against a later span of seconds.

    No sample is on both sides.
    """
    starts, ends = windows.elapsed_s, windows.elapsed_s + windows.length / windows.rate_hz - 1e-6
    first, last = test_s or (train_s, np.inf)
    train, test = np.flatnonzero(ends <= train_s), np.flatnonzero((starts >= max(first, train_s)) & (ends <= last))
    if not len(train) or not len(test):
        raise ImuforgeError(f"there is no whole window on one side of {train_s:g} s; record each activity for longer")
    return [Fold(f"the first {train_s:g} s", train, test)]


def at_random(windows: Windows, test_share: float, seed: int = 0, *, each_person: bool = False) -> list[Fold]:
    """Test on a random share of each activity, which leaks: windows of one recording fall on both sides.

    With `each_person`, every person who did two activities has a fold of their own windows alone.
    """
    rng, folds = np.random.default_rng(seed), []
    groups = windows.subjects if each_person else np.full(len(windows), "everyone")
    for group in np.unique(groups):
        rows = np.flatnonzero(groups == group)
        shuffled = [rng.permutation(rows[windows.activities[rows] == name]) for name in np.unique(windows.activities)]
        test = np.sort(np.concatenate([own[: min(round(test_share * len(own)), len(own) - 1)] for own in shuffled]))
        if sum(len(own) > 0 for own in shuffled) > 1 and len(test):
            folds.append(Fold(f"a random split of {group}", np.setdiff1d(rows, test), test))
    if not folds:
        raise ImuforgeError("there are too few windows to split at random; record two activities for longer")
    return folds


def stratified_rows(rows: Ints, activities: Names, most: int) -> Ints:
    """About `most` of these rows at most, evenly spaced within each activity and as many of each."""
    names = np.unique(activities[rows])
    by_activity, each = [rows[activities[rows] == name] for name in names], max(1, most // len(names))
    return np.sort(
        np.hstack([own[np.linspace(0, len(own) - 1, min(each, len(own)), dtype=int)] for own in by_activity])
    )


def fit_predict(estimator: Any, table: Any, activities: Names, fold: Fold) -> Names:
    """Fit a fresh copy of a scikit-learn estimator to a fold's training rows, and predict its test rows."""
    values = np.asarray(table)
    return np.asarray(clone(estimator).fit(values[fold.train], activities[fold.train]).predict(values[fold.test]))


def accuracy(estimator: Any, table: Any, activities: Names, folds: list[Fold]) -> float:
    """The share of all the folds' test windows that a scikit-learn classifier gets right."""
    return pooled_accuracy([fit_predict(estimator, table, activities, fold) for fold in folds], activities, folds)


def pooled_accuracy(decided: list[Names], activities: Names, folds: list[Fold]) -> float:
    """The share of all the folds' test windows that were `decided` rightly."""
    return float(np.mean(np.concatenate(decided) == activities[tested_rows(folds)]))


def tested_rows(folds: list[Fold]) -> Ints:
    return np.concatenate([fold.test for fold in folds])
