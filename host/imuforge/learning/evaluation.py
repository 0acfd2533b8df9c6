"""Cross-validated accuracy of the integer model."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from imuforge_codegen.arrays import Ints
from imuforge_codegen.errors import ImuforgeError

from ..recordings.reading import Data
from ..reporter import DEFAULT_REPORTER, Collector, Reporter
from .data.blocks import warn_of_thin_data
from .data.corpus import Corpus, to_corpus
from .data.folds import SPLITS, Fold, possible_split
from .data.labelled import Labelled, read_labelled
from .data.window_lengths import candidate_windows
from .events.evaluation import evaluate_events
from .events.hint import hint_at_events
from .events.scoring import EventEvaluation
from .features.examples import Examples, to_examples
from .fitting.one_stage import FittedModel
from .fitting.window_choice import shortened, validated_recall
from .options import DEFAULT_SPLIT, TrainOptions, is_default
from .scoring.changes import score_changes
from .scoring.counts import held_out_count_error
from .scoring.held_out import HeldOut, decide_held_out
from .scoring.metrics import Evaluation, score_held_out
from .training import train_on
from .workers import INLINE, Workers, start_workers

_AMPLE_S = 1800
"""Recordings this long in all are not tried for being too short."""


@dataclass(frozen=True)
class Windowed:
    """The recordings cut at one length of window, with their features and their folds."""

    corpus: Corpus
    examples: Examples
    folds: list[Fold]


def evaluate(
    data: Data,
    options: TrainOptions | None = None,
    *,
    split: str = DEFAULT_SPLIT,
    reporter: Reporter = DEFAULT_REPORTER,
) -> Evaluation | EventEvaluation:
    """Repeat all of training in each fold, and score the integer model on what that fold kept out.

    `split` is `subject` (each person in turn), `time` (later windows) or `random` (which leaks).
    Unless it is given, the recordings of one person are split in time.
    With `options.events` the scores are those of events.
    """
    if split not in SPLITS:
        raise ImuforgeError(f"there is no split called {split!r}; choose from {', '.join(SPLITS)}")
    options = options or TrainOptions()
    with start_workers(options, reporter) as workers:
        labelled = read_labelled(data, options, reporter)
        split = possible_split(split, labelled.recordings, reporter)
        if options.events:
            return evaluate_events(labelled, options, split, workers, reporter)
        hint_at_events(labelled.recordings, options, reporter)
        if split == "time":
            options = _short_enough_to_split(labelled, options, reporter)
        tried, lengths = candidate_windows(labelled, options), list[Windowed]()
        for each in tried:
            told = Collector() if lengths else reporter
            corpus = to_corpus(labelled, each, told)
            folds = make_folds(corpus, split, options.seed, told)
            # A shorter window can bring in a person or a class, and the folds must be the same whichever is chosen.
            if not lengths or _names(corpus) == _names(lengths[0].corpus):
                lengths.append(Windowed(corpus, to_examples(corpus, each, workers), folds))
            else:
                break
        trained = train_folds(lengths, options, workers)
        if tried[0] is not options:
            reporter.warn(shortened(options, [tried[length] for length, _ in trained], tried[: len(lengths)]))
        folds_scored = [
            (lengths[at].corpus, fitted, lengths[at].folds[n].test) for n, (at, fitted) in enumerate(trained)
        ]
        held = [decide_held_out(*fold, options, workers) for fold in folds_scored]
        models = ((corpus, fitted.model, test) for corpus, fitted, test in folds_scored)
        return replace(
            score_held_out(split, lengths[0].corpus.index.labels, HeldOut.join(held), options),
            at_changes=score_changes(folds_scored, held, options.seed) if options.smooth else None,
            count_error=held_out_count_error(models, reporter),
            faults=list(labelled.faults),
            sensors=[sensor.name for sensor in lengths[0].corpus.inputs.sensors],
        )


def _short_enough_to_split(labelled: Labelled, options: TrainOptions, reporter: Reporter) -> TrainOptions:
    """The options, with a shorter window if the default leaves no later time to score."""
    if not is_default(options.window_s) or sum(each.duration_s for each in labelled.recordings) > _AMPLE_S:
        return options
    for window_s in (None, 1.0, 0.5):
        with suppress(ImuforgeError):
            own = replace(options, window_s=window_s) if window_s else candidate_windows(labelled, options)[0]
            SPLITS["time"](to_corpus(labelled, own, Collector()), options.seed, Collector())
            if not window_s:
                break
            reporter.warn(
                "the recordings are too short to split in time with the usual window, "
                f"so the score is for --window {window_s:g}; give train that too"
            )
            return own
    return options


def _names(corpus: Corpus) -> tuple[list[str], list[str]]:
    return corpus.index.labels, corpus.index.subjects


def make_folds(corpus: Corpus, split: str, seed: int, reporter: Reporter) -> list[Fold]:
    """The folds of a split, checked, with a warning if the data is too thin for them."""
    folds = SPLITS[split](corpus, seed, reporter)
    for fold in folds:
        if len(np.unique(corpus.index.classes[fold.train])) < 2:
            raise ImuforgeError(f"{fold.name} leaves one class only to train on; record each activity from more people")
    warn_of_thin_data(corpus.index, corpus.inputs, reporter, by_person=split == "subject")
    return folds


def train_folds(lengths: Sequence[Windowed], options: TrainOptions, workers: Workers) -> list[tuple[int, FittedModel]]:
    """Each fold's model, after the number of the length of window that the fold chose for itself."""
    tables = [each.examples for each in lengths]
    by_fold = zip(*(each.folds for each in lengths), strict=False)
    rows = [[table.rows_among(fold.train) for table, fold in zip(tables, own, strict=True)] for own in by_fold]
    if len(rows) == 1:
        return [_train_fold((tables, options), rows[0], workers)]
    return list(workers.map(_train_fold, (tables, options), rows, "Cross-validating"))


def _train_fold(
    shared: tuple[list[Examples], TrainOptions], rows: list[Ints], workers: Workers = INLINE
) -> tuple[int, FittedModel]:
    tables, options = shared
    best = 0
    if len(tables) > 1:
        best = int(np.argmax([validated_recall(*each, options, workers) for each in zip(tables, rows, strict=True)]))
    return best, train_on(tables[best], rows[best], options, workers)
