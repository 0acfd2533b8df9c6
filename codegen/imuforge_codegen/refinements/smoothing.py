"""Smoothing: decides by the likeliest sequence of classes so far, where each change of class has a price."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from ..arrays import Ints
from ..schema import Schema


class Smoothing(Schema):
    """The penalties, in Q12 bits: a window counts at most `cap` against a class, and a change costs `change`."""

    cap: int = Field(ge=1, le=1 << 17)
    change: int = Field(ge=0, le=1 << 17)

    def beliefs(self, odds: Ints, rejected: NDArray[np.bool_], earlier: Ints | None = None) -> Ints:
        """For each window of one run, how far each class, and then "unknown", is behind the best: 0 or less.

        `earlier` is the last row for the windows before these, if the run began before them.
        """
        evidence = np.maximum(odds - odds.max(axis=1, keepdims=True), -self.cap)
        evidence[rejected] = -self.cap
        beliefs = np.column_stack([evidence, np.where(rejected, 0, -self.cap)])
        for before, now in pairwise(beliefs if earlier is None else [earlier, *beliefs]):
            now += np.maximum(before, -self.change)
            now -= now.max()
        return beliefs
