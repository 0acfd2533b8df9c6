"""The report's folds, each kept ready so that a model of any of the sensors can be fitted and tested on it."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from imuforge_codegen.arrays import Ints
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
class PreparedFold:
    """One fold's training split and hyperparameters, which owe nothing to its `test` windows of the corpus."""

    training: TrainingSplit
    params: Hyperparameters
    test: Ints


@dataclass(frozen=True)
class CrossValidation:
    """The folds of a corpus, and in `whole` the split of everyone, in blocks of people where it can be.

    If `tuned`, each fold's hyperparameters were chosen as `evaluate` chooses them. If not, they are the defaults.
    """

    corpus: Corpus
    whole: TrainingSplit
    split: str
    tuned: bool
    folds: list[PreparedFold]

    @classmethod
    def of(
        cls, corpus: Corpus, options: TrainOptions, workers: Workers, reporter: Reporter, always_tune: bool = False
    ) -> Self:
        """Make the folds and tune each, unless that would be slow and `always_tune` is false."""
        subjects = corpus.index.subjects
        split = "subject" if len(subjects) > 1 and all(subjects) else "time"
        folds = make_folds(corpus, split, options.seed, reporter)
        examples = to_examples(corpus, options, workers)
        whole = TrainingSplit.of(examples, np.arange(len(examples.index)), options, MOST_GROUPS, workers)
        too_slow = len(folds) * examples.table.size > _MOST_TUNED_VALUES
        if too_slow and not always_tune and split == "subject" and whole.blocks.by_person:
            groups = range(len(whole.blocks.rows))
            return cls(corpus, whole, split, False, [_leave_out(corpus, whole, group) for group in groups])
        rows = [examples.rows_among(fold.train) for fold in folds]
        tuned = workers.map(_tune, (examples, options), rows, "Cross-validating")
        return cls(
            corpus, whole, split, True, [PreparedFold(*own, f.test) for own, f in zip(tuned, folds, strict=True)]
        )

    def final_fold(self, workers: Workers) -> PreparedFold:
        """A fold prepared like the others, but with nothing kept out. It gives the final model."""
        whole, nothing = self.whole, self.whole.rows[:0]
        if self.tuned:
            return PreparedFold(*_tune((whole.examples, whole.options), whole.rows, workers), nothing)
        return PreparedFold(whole, self.folds[0].params, nothing)


def fit_folds(cv: list[PreparedFold], workers: Workers) -> list[FittedModel]:
    return list(workers.map(_fit, cv, range(len(cv)), "Fitting"))


def _fit(cv: list[PreparedFold], number: int) -> FittedModel:
    if not (fitted := fit(cv[number].training, cv[number].params)):
        raise ImuforgeError(NOTHING_TO_LEARN)
    return fitted


def _tune(
    shared: tuple[Examples, TrainOptions], rows: Ints, workers: Workers = INLINE
) -> tuple[TrainingSplit, Hyperparameters]:
    examples, options = shared
    training = split_for_tuning(examples, rows, options, workers)
    return training, tune(training, workers)


def _leave_out(corpus: Corpus, whole: TrainingSplit, group: int) -> PreparedFold:
    """An untuned fold that tests one block. Each block has its own moments, so this takes no pass over the table."""
    others = [number for number in range(len(whole.blocks.rows)) if number != group]
    blocks = Blocks([whole.blocks.rows[number] for number in others], {}, whole.blocks.gaps, by_person=True)
    moments = [whole.moments[number] for number in others]
    training = replace(whole, rows=np.sort(np.concatenate(blocks.rows)), blocks=blocks, moments=moments)
    people = np.unique(whole.examples.index.people[whole.blocks.rows[group]])
    default = Hyperparameters(next(iter(FAMILIES)), MOST_FEATURES, smallest_head(whole.options))
    return PreparedFold(training, default, np.flatnonzero(np.isin(corpus.index.people, people)))
