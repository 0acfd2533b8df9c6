"""Fits each head in float, on the integer features, and quantises it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from .centroids import fit_kmeans, kmeans_cost
from .fitted import FittedHead, HeadCost, HeadData
from .linear import PENALTY, fit_blend, fit_lda, fit_logistic, linear_cost
from .trees import fit_forest, fit_tree, forest_cost, tree_cost

__all__ = ["METHODS", "FittedHead", "HeadConfig", "HeadCost", "HeadData"]

SHRINKAGES = (0.1, 0.03, 0.3)


@dataclass(frozen=True)
class Method:
    """A way to fit a head, with one number that regularises it.

    `fit` takes a sample, that number and a seed; `cost` takes the number and a count of classes. Validation
    tries `strengths`, of which the first is the default, and under a budget the ever smaller `lean` ones too.
    Calibration fits it to `thinning` times fewer windows than a trial: only a linear head is much the same for it.
    """

    fit: Callable[[HeadData, float, int], FittedHead]
    cost: Callable[[float, int], HeadCost]
    strengths: tuple[float, ...]
    lean: tuple[float, ...] = ()
    thinning: int = 1


METHODS = {
    "blend": Method(fit_blend, linear_cost, SHRINKAGES, thinning=3),
    "logistic": Method(fit_logistic, linear_cost, (PENALTY, 0.01, 0.001), thinning=3),
    "lda": Method(fit_lda, linear_cost, SHRINKAGES),
    "kmeans": Method(fit_kmeans, kmeans_cost, (3, 6), lean=(2, 1)),
    "tree": Method(fit_tree, tree_cost, (1, 2, 0.5), lean=(0.25, 0.125, 0)),
    "forest": Method(fit_forest, forest_cost, (16,), lean=(8, 4, 2)),
}


class HeadConfig(NamedTuple):
    """A head's hyperparameters: a method, by its name, at one strength."""

    method: str
    strength: float

    def fit(self, data: HeadData, seed: int) -> FittedHead:
        return METHODS[self.method].fit(data, self.strength, seed)

    def cost(self, classes: int) -> HeadCost:
        return METHODS[self.method].cost(self.strength, classes)
