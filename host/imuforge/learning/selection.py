"""Forward selection of features, from class means and the pooled covariance alone.

For two classes a Mahalanobis distance d apart, Cantelli's inequality bounds a linear rule's error by
1 / (1 + d²/4), whatever their distributions. Each step adds the feature that lowers the sum of that bound
over all pairs the most, so features go to the pairs that are still confused. No classifier is fitted.
"""

import numpy as np

from imuforge_codegen.base import Ints, Table
from imuforge_codegen.errors import ImuforgeError

from ..recordings.recording import Floats

MAX_SELECTED = 64

SHRINKAGE = 0.1
"""How far correlations are drawn toward zero. People differ in ways that overlapping windows do not show."""

_LEAST_GAIN = 0.002
"""Selection stops when the best feature left would lower the bound by less than this fraction."""

_CHUNK = 4096


def class_means(table: Table, classes: Ints) -> Floats:
    return np.array([table[classes == index].mean(axis=0) for index in range(classes.max() + 1)])


def floored_spread(within_variance: Floats, means: Floats) -> Floats:
    """The deviation within classes, kept above 0 for a feature that is constant in each."""
    return np.asarray(np.sqrt(within_variance + 1e-4 * means.var(axis=0) + 1 / 12))


def select_features(table: Table, classes: Ints) -> list[int]:
    """The chosen columns, in ascending order."""
    means = class_means(table, classes)
    covariance = np.zeros((table.shape[1],) * 2)
    for first in range(0, len(table), _CHUNK):
        deviations = table[first : first + _CHUNK] - means[classes[first : first + _CHUNK]]
        covariance += deviations.T @ deviations / len(table)
    spread = floored_spread(covariance.diagonal(), means)
    covariance *= (1 - SHRINKAGE) / np.outer(spread, spread)
    np.fill_diagonal(covariance, 1)
    one, other = np.triu_indices(len(means), 1)
    apart = (means[one] - means[other]) / spread

    chosen: list[int] = []
    squared_distance = np.zeros(len(apart))
    while len(chosen) < min(MAX_SELECTED, table.shape[1]):
        with_each = squared_distance[:, None] + apart**2 / np.maximum(covariance.diagonal(), SHRINKAGE)
        bounds = _error_bound(with_each)
        best = int(bounds.argmin())
        if bounds[best] >= _error_bound(squared_distance) * (1 - _LEAST_GAIN * bool(chosen)):
            break
        chosen.append(best)
        squared_distance = with_each[:, best]
        # Take what the chosen feature explains out of all the others, itself included.
        explained = covariance[best] / covariance[best, best]
        apart -= np.outer(apart[:, best], explained)
        covariance -= np.outer(covariance[best], explained)
    if not chosen:
        raise ImuforgeError(
            "no feature differs between the classes; check the labels and the sensors with `imuforge inspect`"
        )
    return sorted(chosen)


def _error_bound(squared_distances: Floats) -> Floats:
    return np.asarray((1 / (1 + squared_distances / 4)).sum(axis=0))
