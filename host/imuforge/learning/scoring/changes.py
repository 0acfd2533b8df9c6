"""Scores smoothing where it can do harm: on held-out bouts, spliced so that the activity keeps changing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from imuforge_codegen import reference
from imuforge_codegen.arrays import Counts, Ints
from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.inputs import Inputs

from ..data.corpus import Corpus
from ..data.folds import Fold
from ..fitting.one_stage import FittedModel

BOUT_S = 30
_LEAST_WINDOWS_IN_A_BOUT = 3


@dataclass(frozen=True)
class ChangeScores:
    """How decisions follow a sequence of bouts. A window's true class is that of its last sample.

    `settled_accuracy` leaves out two windows' length after each change. `delay_s` is the mean time from a change to
    the first right decision, and `missed` the share of bouts that get none. `switches` is how often the decision
    changes, for each time that the activity does.
    """

    accuracy: float
    settled_accuracy: float
    delay_s: float
    missed: float
    switches: float


@dataclass(frozen=True)
class Changes:
    """The number of changes of activity, and how decisions follow them without and with smoothing."""

    changes: int
    unsmoothed: ChangeScores
    smoothed: ChangeScores


def score_changes(corpus: Corpus, models: Sequence[FittedModel], folds: Sequence[Fold], seed: int) -> Changes:
    """Splice each held-out person's bouts, and score their fold's model on the result."""
    inputs, rng = corpus.inputs, np.random.default_rng(seed)
    truths, plain, smooth = list[Ints](), list[Ints](), list[Ints]()
    for fitted, fold in zip(models, folds, strict=True):
        for person in np.unique(corpus.index.people[fold.test]):
            bouts = _in_changing_order(list(_bouts(corpus, fold.test[corpus.index.people[fold.test] == person])), rng)
            if len(bouts) < 2:
                continue
            classes, samples = zip(*bouts, strict=True)
            truths.append(np.repeat(classes, [len(own) // inputs.hop for own in samples])[inputs.hops - 1 :])
            features = reference.compute_features(inputs, fitted.model.features, [np.vstack(samples)])
            for model, found in ((fitted.model.replace(smoothing=None), plain), (fitted.model, smooth)):
                decided = reference.decide(model, features).classes
                found.append(np.where(decided < 0, decided, fitted.classes[np.maximum(decided, 0)]))
    if not truths:
        raise ImuforgeError(
            f"scoring --smooth needs two activities from one held-out person, each {_LEAST_WINDOWS_IN_A_BOUT} windows "
            "long without a break; record for longer, and do not use --split random"
        )
    changes = sum(np.count_nonzero(np.diff(truth)) for truth in truths)
    return Changes(int(changes), _follow(truths, plain, inputs), _follow(truths, smooth, inputs))


def _bouts(corpus: Corpus, rows: Ints) -> Iterator[tuple[int, Counts]]:
    """The class and samples of each piece of these windows' unbroken stretches."""
    inputs, index = corpus.inputs, corpus.index
    least = _LEAST_WINDOWS_IN_A_BOUT * inputs.window
    length = max(least, round(BOUT_S * inputs.rate_hz / inputs.hop) * inputs.hop)
    breaks = 1 + np.flatnonzero((np.diff(index.runs[rows]) != 0) | (np.diff(index.hops[rows]) != 1))
    for stretch in np.split(rows, breaks):
        first, last = (index.hops[stretch[[0, -1]]] * inputs.hop).tolist()
        samples = corpus.counts[index.runs[stretch[0]]].load(first, last + inputs.window)
        for start in range(0, len(samples) - least + 1, length):
            yield int(index.classes[stretch[0]]), samples[start : start + length]


def _in_changing_order(bouts: list[tuple[int, Counts]], rng: np.random.Generator) -> list[tuple[int, Counts]]:
    """The bouts shuffled, less any that would follow one of its own class."""
    shuffled = [bouts[at] for at in rng.permutation(len(bouts))]
    return [bout for at, bout in enumerate(shuffled) if not at or bout[0] != shuffled[at - 1][0]]


def _follow(truths: list[Ints], decisions: list[Ints], inputs: Inputs) -> ChangeScores:
    rights = [truth == decided for truth, decided in zip(truths, decisions, strict=True)]
    starts = [1 + np.flatnonzero(np.diff(truth)) for truth in truths]
    bouts = [bout for right, own in zip(rights, starts, strict=True) for bout in np.split(right, own)[1:]]
    delays = [(bout.argmax() + 1) * inputs.hop / inputs.rate_hz for bout in bouts if bout.any()]
    return ChangeScores(
        accuracy=float(np.concatenate(rights).mean()),
        settled_accuracy=float(np.concatenate([bout[2 * inputs.hops :] for bout in bouts]).mean()),
        delay_s=float(np.mean(delays)) if delays else float(BOUT_S),
        missed=1 - len(delays) / len(bouts),
        switches=sum(int(np.count_nonzero(np.diff(decided))) for decided in decisions) / len(bouts),
    )
