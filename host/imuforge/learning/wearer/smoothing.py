"""Sets how strongly decisions are smoothed: by the real changes of activity, where the training data has any."""

import numpy as np

from imuforge_codegen.arrays import Ints
from imuforge_codegen.fixed_point import Q12
from imuforge_codegen.model import Model
from imuforge_codegen.refinements import Smoothing

from ..features.split import TrainingSplit

_CAP = 4 * Q12

_STRENGTHS = (1, 0.5, 0.25, 0.125, 0.0625, 0)
"""Shares of the default's price of a change. At 0, smoothing changes no decision."""

_MOST_WINDOWS = 20_000


def default_smoothing(hops: int) -> Smoothing:
    """One window never changes a settled decision; where more of them overlap, it takes more."""
    return Smoothing(cap=_CAP, change=min(_CAP * 3 * max(hops, 4) // 8, 1 << 17))


def fit_smoothing(model: Model, training: TrainingSplit, columns: Ints) -> Smoothing:
    """The strongest smoothing of those that get the most training windows right in streams; with none, the default."""
    default, examples = default_smoothing(model.inputs.hops), training.examples
    rows = training.rows[examples.in_stream[training.rows]][:_MOST_WINDOWS]
    if not len(rows):
        return default
    index, odds = examples.index.take(rows), model.head.odds(model.head.scores(examples.take(rows, columns)))
    truth = np.searchsorted(np.unique(examples.index.classes[training.rows]), index.classes)

    def right(smoothing: Smoothing) -> int:
        beliefs = [smoothing.beliefs(odds[own], np.zeros(len(own), bool)) for own in index.unbroken()]
        return int(np.count_nonzero(np.vstack(beliefs).argmax(axis=1) == truth))

    return max((Smoothing(cap=_CAP, change=int(default.change * share)) for share in _STRENGTHS), key=right)
