"""Cross-validated accuracy of the integer model."""

from dataclasses import replace

import numpy as np

from imuforge_codegen import reference
from imuforge_codegen.arrays import Ints
from imuforge_codegen.errors import ImuforgeError

from ..recordings.reading import Data
from ..reporter import DEFAULT_REPORTER, Reporter
from .data.blocks import warn_of_thin_data
from .data.corpus import Corpus, read_labelled, to_corpus
from .data.folds import SPLITS, Fold
from .features.examples import Examples, to_examples
from .fitting.one_stage import FittedModel
from .options import TrainOptions
from .scoring.changes import score_changes
from .scoring.metrics import Evaluation, score_decisions
from .training import train_on
from .workers import INLINE, Workers, start_workers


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
    """The folds of a split, checked, with a warning if the data is too thin for them."""
    folds = SPLITS[split](corpus, seed, reporter)
    for fold in folds:
        if len(np.unique(corpus.index.classes[fold.train])) < 2:
            raise ImuforgeError(f"{fold.name} leaves one class only to train on; record each activity from more people")
    warn_of_thin_data(corpus.index, corpus.inputs, reporter, by_person=split == "subject")
    return folds


def cross_validate(
    corpus: Corpus, examples: Examples, split: str, folds: list[Fold], options: TrainOptions, workers: Workers
) -> Evaluation:
    """Train in each fold, and score all the held-out windows."""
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
