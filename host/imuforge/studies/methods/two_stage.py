"""A classifier that settles the group of activities first."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin, clone
from sklearn.dummy import DummyClassifier

from imuforge_codegen.errors import ImuforgeError

from .windows import Names


class TwoStageClassifier(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """Classifies in two stages: `first` picks a group from `groups`, and a copy of `second` an activity within it."""

    def __init__(self, first: Any, second: Any, groups: Mapping[str, str]) -> None:
        self.first, self.second, self.groups = first, second, groups

    def fit(self, table: Any, activities: Any) -> Self:
        values, activities = np.asarray(table), np.asarray(activities)
        self.classes_ = np.unique(activities)
        if missing := [str(name) for name in self.classes_ if name not in self.groups]:
            raise ImuforgeError(f"the activity {missing[0]!r} is in no group; give a group for every activity")
        groups = np.array([self.groups[name] for name in activities])
        self.first_ = _fit(self.first, values, groups)
        self.second_ = {
            group: _fit(self.second, values[groups == group], activities[groups == group])
            for group in np.unique(groups)
        }
        return self

    def predict_group(self, table: Any) -> Names:
        return np.asarray(self.first_.predict(np.asarray(table)))

    def predict(self, table: Any, groups: Names | None = None) -> Names:
        """Each row's activity. `groups`, if given, stands in for the first stage's decisions."""
        values = np.asarray(table)
        groups = self.predict_group(values) if groups is None else groups
        decided = np.empty(len(values), dtype=self.classes_.dtype)
        for group in np.unique(groups):
            decided[groups == group] = self.second_[group].predict(values[groups == group])
        return decided


def _fit(estimator: Any, values: Any, targets: Names) -> Any:
    """Fit a copy of the estimator, or a constant for a single class, which most classifiers refuse."""
    return (clone(estimator) if len(np.unique(targets)) > 1 else DummyClassifier()).fit(values, targets)
