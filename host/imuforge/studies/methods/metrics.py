"""Measures of what kind of errors a classifier makes, from a confusion matrix of counts."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from imuforge_codegen.arrays import Ints


def cost_matrix(groups: Sequence[int]) -> Ints:
    """From each class's group, numbered in order: 0 for no error, 1 within a group, and 1 more for each group apart."""
    return np.asarray(1 + np.abs(np.subtract.outer(groups, groups)) - np.eye(len(groups), dtype=np.int64))


def weighted_misclassification(confusion: ArrayLike, costs: ArrayLike) -> float:
    """The mean cost of the errors; 0 if there are none."""
    errors = _errors(confusion)
    return float(errors @ _errors(costs) / max(1, errors.sum()))


def misclassification_density(confusion: ArrayLike) -> float:
    """The standard deviation of the cells off the diagonal, which is high if the errors gather in a few pairs."""
    return float(_errors(confusion).std(ddof=1))


def _errors(matrix: ArrayLike) -> Ints:
    cells = np.asarray(matrix)
    return np.asarray(cells[~np.eye(len(cells), dtype=bool)])
