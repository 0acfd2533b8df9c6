"""The head of K-Means: the nearest centroid gives the probability of each class."""

from typing import Literal

import numpy as np
from pydantic import Field

from ..arrays import Ints, Table
from ..ranges import WORD
from ..schema import Schema, require
from . import odds
from .probabilities import Probabilities, check_probabilities, top_percent
from .scaling import Int16, Scaling


class CentroidHead(Schema):
    """A nearest-centroid classifier, in steps of 2^`step_bits` inputs. Of equally near centroids, the first wins."""

    type: Literal["centroids"]
    scaling: Scaling
    centroids: tuple[tuple[Int16, ...], ...] = Field(max_length=4096)
    step_bits: int = Field(ge=0, le=8)
    probabilities: Probabilities

    def check(self, features: int, classes: int) -> None:
        self.scaling.check(features)
        check_probabilities(self.probabilities, classes)
        require(len(self.centroids) == len(self.probabilities), "each centroid needs a row of probabilities")
        require(all(len(row) == features for row in self.centroids), "each feature needs a coordinate")
        require(self.peak_distance() <= WORD.high, "the centroids are so far out that a distance could overflow")

    def peak_distance(self) -> int:
        """A bound on every squared distance."""
        apart = (np.abs(self.centroids) << self.step_bits) + self.scaling.peaks()
        return int((apart * apart).sum(axis=1).max())

    def scores(self, features: Table) -> Ints:
        centres = np.array(self.centroids) << self.step_bits
        # The square of the input is the same for every centroid, so it cannot change which is nearest.
        distances = (centres * centres).sum(axis=1) - 2 * self.scaling.apply(features) @ centres.T
        scores: Ints = np.array(self.probabilities)[distances.argmin(axis=1)]
        return scores

    def odds(self, scores: Ints) -> Ints:
        return odds.of_probabilities(scores)

    def confidence(self, scores: Ints) -> Ints:
        return top_percent(scores)
