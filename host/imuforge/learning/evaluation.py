"""Cross-validated accuracy of the integer model."""

from dataclasses import dataclass, replace

import numpy as np
from sklearn.metrics import cohen_kappa_score, confusion_matrix, f1_score

from imuforge_codegen import reference
from imuforge_codegen.base import Ints
from imuforge_codegen.errors import ImuforgeError

from ..recordings.reading import Data
from ..reporter import DEFAULT_REPORTER, Reporter
from .data.blocks import warn_of_thin_data
from .data.corpus import Corpus, WindowIndex, read_labelled, to_corpus
from .data.folds import SPLITS, Fold
from .features.examples import Examples, to_examples
from .fitting.one_stage import FittedModel
from .options import TrainOptions
from .scoring.changes import Changes, score_changes
from .training import train_on
from .workers import INLINE, Workers, start_workers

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


def evaluate(
    data: Data,
    options: TrainOptions | None = None,
    *,
    split: str = "subject",
    reporter: Reporter = DEFAULT_REPORTER,
) -> Evaluation:
    """Repeat all of training in each fold, and score the integer model on what that fold kept out.

    `split` is `subject` (each person in turn), `time` (later windows) or `random` (which leaks).
    """
    if split not in SPLITS:
        raise ImuforgeError(f"there is no split called {split!r}; choose from {', '.join(SPLITS)}")
    options = options or TrainOptions()
    with start_workers(options, reporter) as workers:
        corpus = to_corpus(read_labelled(data, options, reporter), options, reporter)
        folds = make_folds(corpus, split, options.seed, reporter)
        return cross_validate(corpus, to_examples(corpus, workers), split, folds, options, workers)


def make_folds(corpus: Corpus, split: str, seed: int, reporter: Reporter) -> list[Fold]:
    folds = SPLITS[split](corpus, seed, reporter)
    for fold in folds:
        if len(np.unique(corpus.index.classes[fold.train])) < 2:
            raise ImuforgeError(f"{fold.name} leaves one class only to train on; record each activity from more people")
    warn_of_thin_data(corpus.index, corpus.inputs, reporter, by_person=split == "subject")
    return folds


def cross_validate(
    corpus: Corpus, examples: Examples, split: str, folds: list[Fold], options: TrainOptions, workers: Workers
) -> Evaluation:
    rows = [examples.rows_among(fold.train) for fold in folds]
    if len(folds) == 1:
        models = [train_on(examples, rows[0], options, workers)]
    else:
        models = list(workers.map(_fit_fold, (examples, options), rows, "Cross-validating"))
    # Training thins overlapping windows, but every held-out window is scored.
    decisions, rejected = [], 0
    for fitted, fold in zip(models, folds, strict=True):
        table = corpus.compute(fitted.selected, fold.test, workers, "Scoring")
        decisions.append(fitted.decide(table))
        if options.unknown:
            unsmoothed = reference.decide(fitted.model.replace(smoothing=None), table[:, fitted.used])
            rejected += int(np.count_nonzero(unsmoothed.classes < 0))
    decided, in_float = map(np.concatenate, zip(*decisions, strict=True))
    return replace(
        score_decisions(split, corpus.index.take(np.concatenate([fold.test for fold in folds])), decided, in_float),
        rejected=rejected / len(decided) if options.unknown else None,
        at_changes=score_changes(corpus, models, folds, options.seed) if options.smooth else None,
    )


def _fit_fold(shared: tuple[Examples, TrainOptions], rows: Ints) -> FittedModel:
    return train_on(shared[0], rows, shared[1], INLINE)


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
