"""Logistic regression on classes that SMOTE has balanced."""

from typing import Any

import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, StratifiedKFold
from sklearn.preprocessing import StandardScaler

from imuforge_codegen.errors import ImuforgeError

from .optional_imports import import_optional

_NEIGHBOURS = 4
_SOLVERS = ("lbfgs", "liblinear", "newton-cg")


def balanced_logistic(
    table: Any,
    activities: Any,
    *,
    strengths: tuple[float, ...] = (0.01, 0.1, 1, 10, 100),
    folds: int = 5,
    leaky: bool = False,
    seed: int = 0,
) -> Any:
    """SMOTE, scaling, and a grid search over C and the solver. Returns the fitted `GridSearchCV`.

    If `leaky`, SMOTE comes before the folds are cut, so blends of validation windows are trained on.
    """
    names, counts = np.unique(activities, return_counts=True)
    if len(names) < 2 or counts.min() < 2 * (_NEIGHBOURS + 1):
        raise ImuforgeError(
            f"SMOTE needs {2 * (_NEIGHBOURS + 1)} training windows of each of two activities; record each for longer"
        )
    smote = import_optional("imblearn.over_sampling").SMOTE(k_neighbors=_NEIGHBOURS, random_state=seed)
    if leaky:
        table, activities = smote.fit_resample(table, activities)
    model = LogisticRegression(max_iter=1000, random_state=seed)
    steps = [("smote", "passthrough" if leaky else smote), ("scale", StandardScaler()), ("model", model)]
    solvers = [solver for solver in _SOLVERS if len(names) == 2 or solver != "liblinear"]
    search = GridSearchCV(
        import_optional("imblearn.pipeline").Pipeline(steps),
        {"model__C": strengths, "model__solver": solvers},
        cv=StratifiedKFold(folds, shuffle=True, random_state=seed),
        error_score="raise",
    )
    return search.fit(table, activities)
