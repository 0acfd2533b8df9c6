"""Accuracy and the other scores of decisions on held-out windows."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from sklearn.metrics import cohen_kappa_score, confusion_matrix, f1_score

from imuforge_codegen.arrays import Ints

from ..data.labelled import BACKGROUND
from ..options import TrainOptions
from .changes import Changes
from .held_out import WORN, HeldOut

_CONFUSED_PAIRS = 5

_RARE = 3
"""A class is rare if another has over this many times its windows."""

_NO_BETTER = 0.01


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

    Those are as recorded. `worn_accuracy` is under the worst that the `mounting` allows, and `as_worn` under each
    disturbance alone. `baseline` is the accuracy of always naming the commonest class. `faults` are what `inspect`
    finds in the `sensors` used.

    All that is before rejection and smoothing, but for `stream_accuracy`, which covers the recordings whose label
    changes. With `unknown`, `rejected` is the share of windows taken for unknown; `at_changes` scores `smooth`.
    With true `counts`, `count_error` is the mean size of a recording's error, as a share of its count.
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
    mounting: str = "fixed"
    worn_accuracy: float = 0.0
    as_worn: dict[str, float] = field(default_factory=dict)
    baseline: float = 0.0
    stream_accuracy: float | None = None
    calibration_error: float = 0.0
    count_error: float | None = None
    faults: list[str] = field(default_factory=list)
    sensors: list[str] = field(default_factory=list)

    @property
    def has_rare_classes(self) -> bool:
        """Whether accuracy hides how some classes fare."""
        return any_rare(map(sum, self.confusion))

    @property
    def caveats(self) -> list[str]:
        """What a reader of the accuracy must know."""
        return against_baseline("the model", self.accuracy, self.baseline) + self.faults


def any_rare(windows_by_class: Iterable[int]) -> bool:
    windows = [count for count in windows_by_class if count]
    return bool(max(windows) > _RARE * min(windows))


def against_baseline(subject: str, accuracy: float, baseline: float) -> list[str]:
    """The caveat of an accuracy that is no better than the baseline, or none."""
    no_better = f"{subject} is no better than always naming the commonest class, which scores {baseline:.1%}"
    return [no_better] * (accuracy <= baseline + _NO_BETTER)


def score_held_out(split: str, labels: list[str], held: HeldOut, options: TrainOptions) -> Evaluation:
    """The scores of all the folds' decisions together."""
    truth, decided = held.truth, held.decided
    right = decided == truth
    confusion = confusion_matrix(truth, decided, labels=np.arange(len(labels)))
    turned = {name: float(np.mean(own == truth)) for name, own in held.turned.items()}
    # To reject a window of the background is to get it right.
    final = np.where(held.final < 0, labels.index(BACKGROUND), held.final) if BACKGROUND in labels else held.final
    return Evaluation(
        split=split,
        windows=len(truth),
        accuracy=float(right.mean()),
        float_accuracy=float(np.mean(held.in_float == truth)),
        macro_f1=macro_f1(truth, decided),
        # With one class in play, chance agreement is total and kappa has no value.
        kappa=float(cohen_kappa_score(truth, decided)) if len(np.union1d(truth, decided)) > 1 else 0.0,
        per_subject=by_subject(held, decided),
        per_class=recall_by_class(labels, truth, decided),
        labels=labels,
        confusion=confusion.tolist(),
        per_class_precision={labels[number]: float(right[decided == number].mean()) for number in np.unique(decided)},
        most_confused=_most_confused(confusion, labels),
        mounting=options.mounting,
        worn_accuracy=turned.pop(WORN),
        as_worn=turned,
        baseline=float(np.bincount(truth).max() / len(truth)),
        stream_accuracy=float(np.mean((final == truth)[held.in_stream])) if held.in_stream.any() else None,
        calibration_error=calibration_error(held.confidence, right),
        rejected=float(np.mean(held.unsmoothed < 0)) if options.unknown else None,
    )


def macro_f1(truth: Ints, decided: Ints) -> float:
    return float(f1_score(truth, decided, average="macro", zero_division=0))


def recall_by_class(labels: list[str], truth: Ints, decided: Ints) -> dict[str, float]:
    return {labels[number]: float(np.mean(decided[truth == number] == number)) for number in np.unique(truth)}


def by_subject(held: HeldOut, decided: Ints) -> dict[str, float]:
    """The accuracy of some decisions for each person who has a name."""
    return {
        name: float(np.mean((decided == held.truth)[held.subjects == name]))
        for name in np.unique(held.subjects)
        if name
    }


def calibration_error(percent: Ints, right: NDArray[np.bool_]) -> float:
    """The expected calibration error: the mean gap between confidence and accuracy, in ten bins of confidence."""
    return float(np.abs(np.bincount(np.minimum(percent // 10, 9), right - percent / 100)).sum() / len(right))


def _most_confused(confusion: Ints, labels: list[str]) -> list[ConfusedPair]:
    swapped, windows = np.triu(confusion + confusion.T, 1), confusion.sum(axis=1)
    pairs = [
        ConfusedPair((labels[a], labels[b]), int(swapped[a, b]), float(swapped[a, b] / (windows[a] + windows[b])))
        for a, b in zip(*np.nonzero(swapped), strict=True)
    ]
    return sorted(pairs, key=lambda pair: -pair.share)[:_CONFUSED_PAIRS]
