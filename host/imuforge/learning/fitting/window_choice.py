"""Chooses among window lengths by validation, where bouts are too short for the default."""

from collections.abc import Sequence

import numpy as np

from imuforge_codegen.arrays import Ints

from ...reporter import Collector, Reporter
from ..data.corpus import to_corpus
from ..data.labelled import Labelled
from ..data.window_lengths import candidate_windows
from ..features.candidates import FAMILIES
from ..features.examples import Examples, to_examples
from ..features.split import count_by_unit
from ..features.trials import SIZES, TrialPlan, run_trial
from ..options import TrainOptions
from ..workers import Workers
from .tuning import smallest_head, split_for_tuning

_SIZE = 48


def with_best_window(labelled: Labelled, options: TrainOptions, workers: Workers, reporter: Reporter) -> TrainOptions:
    """The options with the window that validates best on all the recordings."""
    tried = candidate_windows(labelled, options)
    best = tried[0]
    if len(tried) > 1:
        tables = (to_examples(to_corpus(labelled, each, Collector()), each, workers) for each in tried)
        scores = [validated_recall(table, np.arange(len(table.index)), options, workers) for table in tables]
        best = tried[int(np.argmax(scores))]
    if best is not options:
        reporter.warn(shortened(options, [best], tried))
    return best


def validated_recall(examples: Examples, rows: Ints, options: TrainOptions, workers: Workers) -> float:
    """The mean recall of LDA on blocks of these rows, each held out in turn. It is 0 if they are too few."""
    if len(rows) <= len(examples.index.labels):
        return 0.0
    training = split_for_tuning(examples, rows, options, workers)
    if not (tests := training.blocks.tests):
        return 0.0
    plans = [TrialPlan(next(iter(FAMILIES)), block, smallest_head(options), _SIZE) for block in tests]
    trials = workers.map(run_trial, training, plans, "Choosing a window")
    right = np.sum([trial.right[0, SIZES.index(_SIZE)].sum(axis=0) for trial in trials], axis=0)
    tested = np.sum([count_by_unit(training, test).sum(axis=0) for test in tests.values()], axis=0)
    return float(np.mean(right / np.maximum(tested, 1)))


def shortened(asked: TrainOptions, chosen: Sequence[TrainOptions], tried: Sequence[TrainOptions]) -> str:
    """Says which window took the default's place."""

    def seconds(each: Sequence[TrainOptions], joint: str) -> str:
        return joint.join(f"{window_s:.3g} s" for window_s in sorted({one.window_s for one in each}))

    how = f", chosen by validation from {seconds(tried, ', ')}" if len(tried) > 1 else ""
    return (
        f"some bouts are too short for the usual {asked.window_s:g} s window, so it is {seconds(chosen, ' or ')}{how}; "
        "--window sets another"
    )
