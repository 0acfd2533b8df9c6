"""The head of a tree or a forest: leaf probabilities, added over the trees."""

from typing import Literal

import numpy as np
from pydantic import Field

from ..arrays import Ints, Table
from ..schema import Schema, require
from . import odds
from .probabilities import Probabilities, check_probabilities, top_percent
from .scaling import Word

MAX_NODES = 32767


class TreeHead(Schema):
    """Decision trees, which share one table of splits and one of leaves.

    A split is (feature, threshold, next if feature <= threshold, next otherwise). A link of 0 or more
    names a later split, and a negative link names leaf -1 - link. `roots` has a link to each tree.
    """

    type: Literal["trees"]
    roots: tuple[int, ...] = Field(min_length=1, max_length=255)
    splits: tuple[tuple[int, Word, int, int], ...] = Field(min_length=1, max_length=MAX_NODES)
    leaves: Probabilities = Field(max_length=MAX_NODES)

    def check(self, features: int, classes: int) -> None:
        check_probabilities(self.leaves, classes)
        links = [(-1, root) for root in self.roots]
        for index, (feature, _, below, above) in enumerate(self.splits):
            require(0 <= feature < features, f"split {index} reads a feature that the model lacks")
            links += [(index, below), (index, above)]
        # Links only point forward, so every walk ends.
        sound = all(-len(self.leaves) <= to < 0 or origin < to < len(self.splits) for origin, to in links)
        require(sound, "a link of a tree names neither a later split nor a leaf")

    def scores(self, features: Table) -> Ints:
        feature, threshold, below, above = np.array(self.splits).T
        leaves = np.array(self.leaves)
        scores = np.zeros((len(features), leaves.shape[1]), dtype=np.int64)
        for root in self.roots:
            link = np.full(len(features), root)
            while len(walking := np.flatnonzero(link >= 0)):
                split = link[walking]
                goes_below = features[walking, feature[split]] <= threshold[split]
                link[walking] = np.where(goes_below, below[split], above[split])
            scores += leaves[-1 - link]
        return scores

    def odds(self, scores: Ints) -> Ints:
        return odds.of_probabilities(scores)

    def confidence(self, scores: Ints) -> Ints:
        return top_percent(scores)
