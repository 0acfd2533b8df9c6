"""The studies' methods, for any labelled recordings. `docs/guides/studies.md` shows them at work."""

from .balancing import balanced_logistic
from .classifiers import contenders, stack, tune
from .clusters import ClusterClassifier, best_features, feature_precision, v_measures
from .exporting import on_device, to_device
from .features import FEATURES, describe
from .filters import exponential_average, moving_average, remove_outliers
from .folds import accuracy, at_random, by_person, by_time
from .metrics import cost_matrix, misclassification_density, weighted_misclassification
from .selection import drop_correlated, drop_sensors, eliminate_features
from .statistics import effect, rank_sum
from .two_stage import TwoStageClassifier
from .windows import cut_windows

__all__ = [
    "FEATURES",
    "ClusterClassifier",
    "TwoStageClassifier",
    "accuracy",
    "at_random",
    "balanced_logistic",
    "best_features",
    "by_person",
    "by_time",
    "contenders",
    "cost_matrix",
    "cut_windows",
    "describe",
    "drop_correlated",
    "drop_sensors",
    "effect",
    "eliminate_features",
    "exponential_average",
    "feature_precision",
    "misclassification_density",
    "moving_average",
    "on_device",
    "rank_sum",
    "remove_outliers",
    "stack",
    "to_device",
    "tune",
    "v_measures",
    "weighted_misclassification",
]
