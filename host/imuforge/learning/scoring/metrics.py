"""Accuracy and the other scores of decisions on held-out windows."""

from dataclasses import dataclass

import numpy as np
from sklearn.metrics import cohen_kappa_score, confusion_matrix, f1_score

from imuforge_codegen.arrays import Ints

from ..data.corpus import WindowIndex
from .changes import Changes

_CONFUSED_PAIRS = 5


@dataclass(frozen=True)
class ConfusedPair:
    """Two classes, the windows of either that were taken for the other, and their share of both's windows."""

    labels: tuple[str, str]
    windows: int
    share: float


@dataclass(frozen=True)
class Evaluation:
    """Scores over all held-out windows, as fractions.

    `per_class` is recall. `confusion` has a row for each true class and a column for each decision, in the
    order of `labels`. `float_accuracy` is that of the same heads before quantising.

    Those are all before rejection and smoothing. With `unknown`, `rejected` is the share of windows taken for unknown;
    with `smooth`, `at_changes` scores it on spliced bouts.
    """

    split: str
    windows: int
    accuracy: float
    float_accuracy: float
    macro_f1: float
    kappa: float
    per_subject: dict[str, float]
    per_class: dict[str, float]
    labels: list[str]
    confusion: list[list[int]]
    per_class_precision: dict[str, float]
    most_confused: list[ConfusedPair]
    rejected: float | None = None
    at_changes: Changes | None = None


def score_decisions(split: str, tested: WindowIndex, decided: Ints, in_float: Ints) -> Evaluation:
    truth, labels = tested.classes, tested.labels
    right = decided == truth
    confusion = confusion_matrix(truth, decided, labels=np.arange(len(labels)))
    people = {tested.subjects[person]: tested.people == person for person in np.unique(tested.people)}
    return Evaluation(
        split=split,
        windows=len(truth),
        accuracy=float(right.mean()),
        float_accuracy=float(np.mean(in_float == truth)),
        macro_f1=float(f1_score(truth, decided, average="macro", zero_division=0)),
        # With one class in play, chance agreement is total and kappa has no value.
        kappa=float(cohen_kappa_score(truth, decided)) if len(np.union1d(truth, decided)) > 1 else 0.0,
        per_subject={name: float(right[own].mean()) for name, own in people.items() if name},
        per_class={labels[number]: float(right[truth == number].mean()) for number in np.unique(truth)},
        labels=labels,
        confusion=confusion.tolist(),
        per_class_precision={labels[number]: float(right[decided == number].mean()) for number in np.unique(decided)},
        most_confused=_most_confused(confusion, labels),
    )


def _most_confused(confusion: Ints, labels: list[str]) -> list[ConfusedPair]:
    swapped, windows = np.triu(confusion + confusion.T, 1), confusion.sum(axis=1)
    pairs = [
        ConfusedPair((labels[a], labels[b]), int(swapped[a, b]), float(swapped[a, b] / (windows[a] + windows[b])))
        for a, b in zip(*np.nonzero(swapped), strict=True)
    ]
    return sorted(pairs, key=lambda pair: -pair.share)[:_CONFUSED_PAIRS]
