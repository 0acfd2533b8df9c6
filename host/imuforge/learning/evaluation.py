"""Cross-validated accuracy of the integer model."""

from dataclasses import dataclass

import numpy as np
from sklearn.metrics import cohen_kappa_score, confusion_matrix, f1_score

from imuforge_codegen.errors import ImuforgeError

from ..recordings.reading import Data
from ..reporter import DEFAULT_REPORTER, Reporter
from .examples import load_examples
from .folds import SPLITS
from .options import TrainOptions
from .training import fit


@dataclass(frozen=True)
class Evaluation:
    """Scores over all held-out windows, as fractions.

    `per_class` is recall. `confusion` has a row for each true class and a column for each decision, in the
    order of `labels`. `float_accuracy` is that of the same heads before quantising.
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
    examples = load_examples(data, options, reporter)
    folds = SPLITS[split](examples, options.seed, reporter)
    for fold in folds:
        if len(np.unique(examples.classes[fold.train])) < 2:
            raise ImuforgeError(f"{fold.name} leaves one class only to train on; record each activity from more people")

    by_fold, by_fold_in_float = [], []
    for fold in reporter.track(folds, "Cross-validating"):
        trained = fit(examples, fold.train, options)
        by_fold.append(trained.predict(examples, fold.test))
        by_fold_in_float.append(trained.predict_float(examples, fold.test))

    rows = np.concatenate([fold.test for fold in folds])
    truth, decided = examples.classes[rows], np.concatenate(by_fold)
    right = decided == truth
    subjects = np.array([run.subject or "" for run in examples.runs])[examples.run_of[rows]]
    indices = np.arange(len(examples.labels))
    return Evaluation(
        split=split,
        windows=len(rows),
        accuracy=float(right.mean()),
        float_accuracy=float(np.mean(np.concatenate(by_fold_in_float) == truth)),
        macro_f1=float(f1_score(truth, decided, average="macro", zero_division=0)),
        # With one class in play, chance agreement is total and kappa has no value.
        kappa=float(cohen_kappa_score(truth, decided)) if len(np.union1d(truth, decided)) > 1 else 0.0,
        per_subject={str(name): float(right[subjects == name].mean()) for name in np.unique(subjects) if name},
        per_class={examples.labels[index]: float(right[truth == index].mean()) for index in np.unique(truth)},
        labels=examples.labels,
        confusion=confusion_matrix(truth, decided, labels=indices).tolist(),
    )
