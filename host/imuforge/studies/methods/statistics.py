"""Tests and regressions on the readings themselves."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import ranksums

from .optional_imports import import_optional


class Statistic(NamedTuple):
    """A test statistic or a coefficient, and its p-value."""

    value: float
    p: float


def rank_sum(higher: ArrayLike, lower: ArrayLike) -> Statistic:
    """Wilcoxon's rank-sum statistic, and its one-sided p, for the claim that the first values are the higher."""
    statistic, p = ranksums(higher, lower, alternative="greater")
    return Statistic(float(statistic), float(p))


def effect(values: ArrayLike, condition: ArrayLike) -> Statistic:
    """The least-squares coefficient of some values on a condition, and its p."""
    given: Any = np.asarray(condition, dtype=np.float64)
    design = np.column_stack([np.ones(len(given)), given])
    fit = import_optional("statsmodels.regression.linear_model").OLS(np.asarray(values, dtype=np.float64), design).fit()
    return Statistic(float(fit.params[1]), float(fit.pvalues[1]))
