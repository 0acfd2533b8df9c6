"""K-Means as a classifier, and as a way to rank features."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.cluster import KMeans
from sklearn.metrics import pairwise_distances_argmin, v_measure_score

from ...learning.workers import INLINE, Workers
from ...recordings.recording import Floats
from .windows import Names


class ClusterClassifier(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """K-Means, in which a window takes the likeliest activity of its nearest centroid. Scale the features first.

    With no number of `clusters` there is one for each activity, started at its mean. Once fitted, it has
    `centroids_`, and P(activity | cluster) in `probabilities_`.
    """

    def __init__(self, clusters: int | None = None, seed: int = 0, starts: int = 3) -> None:
        self.clusters, self.seed, self.starts = clusters, seed, starts

    def fit(self, table: Any, activities: Any) -> Self:
        points = np.asarray(table, dtype=np.float64)
        self.classes_, classes = np.unique(activities, return_inverse=True)
        if self.clusters is None:
            means = np.array([points[classes == number].mean(axis=0) for number in range(len(self.classes_))])
            kmeans = KMeans(len(means), init=means, n_init=1)
        else:
            distinct = len(np.unique(points[:, 0] if points.shape[1] == 1 else points, axis=0))
            kmeans = KMeans(min(self.clusters, distinct), n_init=self.starts, random_state=self.seed)
        occupied, self.members_ = np.unique(kmeans.fit_predict(points), return_inverse=True)
        counts = np.zeros((len(occupied), len(self.classes_)))
        np.add.at(counts, (self.members_, classes), 1)
        self.centroids_ = kmeans.cluster_centers_[occupied]
        self.probabilities_ = counts / counts.sum(axis=1, keepdims=True)
        return self

    def predict_proba(self, table: Any) -> Floats:
        nearest = pairwise_distances_argmin(np.asarray(table, dtype=np.float64), self.centroids_)
        return np.asarray(self.probabilities_[nearest])

    def predict(self, table: Any) -> Any:
        return self.classes_[self.predict_proba(table).argmax(axis=1)]


def v_measures(table: Any, activities: Names, counts: Sequence[int], seed: int = 0) -> pd.Series:
    """How well K-Means with each number of clusters recovers the activities, from 0 to 1."""
    fits = (ClusterClassifier(count, seed).fit(table, activities) for count in counts)
    return pd.Series([v_measure_score(activities, fit.members_) for fit in fits], list(counts))


def feature_precision(
    table: pd.DataFrame, activities: Names, counts: Sequence[int], seed: int = 0, *, workers: Workers = INLINE
) -> pd.DataFrame:
    """For each feature (a row) and activity, the mean of P(activity | cluster) over that activity's windows.

    Each feature is clustered alone. Of the `counts` of clusters, the one with the best mean v-measure serves for
    all, and is the result's `attrs["clusters"]`.
    """
    names, classes = np.unique(activities, return_inverse=True)
    tried = list(
        workers.map(_cluster_feature, (classes, counts, seed), list(table.to_numpy().T), "Clustering each feature")
    )
    best = int(np.mean([scores for scores, _ in tried], axis=0).argmax())
    precision = pd.DataFrame([each[best] for _, each in tried], table.columns, names)
    precision.attrs["clusters"] = counts[best]
    return precision


def _cluster_feature(shared: tuple[Any, Sequence[int], int], values: Floats) -> tuple[list[float], list[Floats]]:
    classes, counts, seed = shared
    fits = [ClusterClassifier(count, seed, starts=1).fit(values[:, None], classes) for count in counts]
    own = [np.bincount(classes, fit.probabilities_[fit.members_, classes]) / np.bincount(classes) for fit in fits]
    return [v_measure_score(classes, fit.members_) for fit in fits], own


def best_features(precision: pd.DataFrame, each: int = 4) -> list[str]:
    """The distinct features among the most precise few of each activity."""
    return list(dict.fromkeys(name for activity in precision for name in precision[activity].nlargest(each).index))
