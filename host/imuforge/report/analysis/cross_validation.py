"""Training with some people kept out, held ready so that any of the sensors can be tried on them."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from imuforge_codegen.base import Ints
from imuforge_codegen.errors import ImuforgeError

from ...learning.data.blocks import Blocks
from ...learning.data.corpus import Corpus
from ...learning.evaluation import make_folds
from ...learning.features.candidates import FAMILIES
from ...learning.features.examples import Examples, to_examples
from ...learning.features.prices import MOST_FEATURES
from ...learning.features.split import TrainingSplit
from ...learning.fitting.one_stage import FittedModel
from ...learning.fitting.tuning import Hyperparameters, smallest_head, split_for_tuning, tune
from ...learning.options import TrainOptions
from ...learning.training import NOTHING_TO_LEARN, fit
from ...learning.workers import INLINE, Workers
from ...reporter import Reporter

MOST_GROUPS = 10

_MOST_TUNED_VALUES = 50_000_000
"""Of folds times the size of the table of features. Tuning this much takes about half of a report's minute."""


@dataclass(frozen=True)
class Holdout:
    """A study and a recipe that owe nothing to the `test` windows of the corpus."""

    training: TrainingSplit
    params: Hyperparameters
    test: Ints


@dataclass(frozen=True)
class Holdouts:
    """If they are `tuned`, each recipe was chosen as `evaluate` chooses it. If not, each is the default.

    `whole` summarises everyone, in blocks of people where it can.
    """

    corpus: Corpus
    whole: TrainingSplit
    split: str
    tuned: bool
    folds: list[Holdout]

    @classmethod
    def of(
        cls, corpus: Corpus, options: TrainOptions, workers: Workers, reporter: Reporter, always_tune: bool = False
    ) -> Self:
        subjects = corpus.index.subjects
        split = "subject" if len(subjects) > 1 and all(subjects) else "time"
        folds = make_folds(corpus, split, options.seed, reporter)
        examples = to_examples(corpus, workers)
        whole = TrainingSplit.of(examples, np.arange(len(examples.index)), options, MOST_GROUPS, workers)
        dear = len(folds) * examples.table.size > _MOST_TUNED_VALUES
        if dear and not always_tune and split == "subject" and whole.blocks.by_person:
            groups = range(len(whole.blocks.rows))
            return cls(corpus, whole, split, False, [_without(corpus, whole, group) for group in groups])
        rows = [examples.rows_among(fold.train) for fold in folds]
        tuned = workers.map(_tune, (examples, options), rows, "Cross-validating")
        return cls(corpus, whole, split, True, [Holdout(*own, f.test) for own, f in zip(tuned, folds, strict=True)])

    def on_everyone(self, workers: Workers) -> Holdout:
        """The folds' procedure with nothing kept out."""
        whole, nothing = self.whole, self.whole.rows[:0]
        if self.tuned:
            return Holdout(*_tune((whole.examples, whole.options), whole.rows, workers), nothing)
        return Holdout(whole, self.folds[0].params, nothing)


def fit_each(holdouts: list[Holdout], workers: Workers) -> list[FittedModel]:
    return list(workers.map(_fit, holdouts, range(len(holdouts)), "Fitting"))


def _fit(holdouts: list[Holdout], number: int) -> FittedModel:
    if not (fitted := fit(holdouts[number].training, holdouts[number].params)):
        raise ImuforgeError(NOTHING_TO_LEARN)
    return fitted


def _tune(
    shared: tuple[Examples, TrainOptions], rows: Ints, workers: Workers = INLINE
) -> tuple[TrainingSplit, Hyperparameters]:
    examples, options = shared
    training = split_for_tuning(examples, rows, options, workers)
    return training, tune(training, workers)


def _without(corpus: Corpus, whole: TrainingSplit, group: int) -> Holdout:
    """Each block is summarised by itself, so leaving one out takes no new pass over the table."""
    others = [number for number in range(len(whole.blocks.rows)) if number != group]
    blocks = Blocks([whole.blocks.rows[number] for number in others], {}, whole.blocks.gaps, by_person=True)
    moments = [whole.moments[number] for number in others]
    training = replace(whole, rows=np.sort(np.concatenate(blocks.rows)), blocks=blocks, moments=moments)
    people = np.unique(whole.examples.index.people[whole.blocks.rows[group]])
    default = Hyperparameters(next(iter(FAMILIES)), MOST_FEATURES, smallest_head(whole.options))
    return Holdout(training, default, np.flatnonzero(np.isin(corpus.index.people, people)))
