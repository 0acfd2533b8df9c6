"""The classifiers that are compared on DSA, and the search for their settings."""

from dataclasses import dataclass, field
from typing import Any

from sklearn.base import clone
from sklearn.decomposition import PCA
from sklearn.ensemble import ExtraTreesClassifier, RandomForestClassifier, StackingClassifier
from sklearn.feature_selection import SelectKBest, VarianceThreshold
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, ParameterGrid, RandomizedSearchCV, StratifiedKFold
from sklearn.neighbors import KNeighborsClassifier
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import MinMaxScaler, StandardScaler

from .optional_imports import import_optional

_STACKED = ("logistic regression", "extra trees", "XGBoost", "kNN")
_KEPT = 300


@dataclass(frozen=True)
class Contender:
    """A scikit-learn pipeline, and for some of its parameters the values to try, in order of size."""

    estimator: Any
    space: dict[str, list[Any]] = field(default_factory=dict)


def contenders(*, components: int | None = None, trees: int = 100, seed: int = 0) -> dict[str, Contender]:
    """Six classifiers by name, which take classes numbered from 0. With `components`, each starts with PCA.

    Without, all but the forests keep the features with the highest F statistic: most FFT peaks are noise.
    """

    def contender(model: Any, selects: bool = True, **space: list[Any]) -> Contender:
        named = {f"model__{name}": values for name, values in space.items()}
        if components:
            steps = [("scale", MinMaxScaler()), ("pca", PCA(components, random_state=seed))]
        elif selects:
            steps = [("varying", VarianceThreshold()), ("select", SelectKBest(k=_KEPT)), ("scale", StandardScaler())]
            named["select__k"] = [_KEPT * 2 // 3, _KEPT, _KEPT * 4 // 3]
        else:
            steps = []
        return Contender(Pipeline([*steps, ("model", model)]), named)

    boosted = import_optional("xgboost").XGBClassifier(
        n_estimators=trees // 2,
        max_depth=4,
        colsample_bytree=0.4 if components else 0.1,
        max_bin=32,
        n_jobs=1,
        random_state=seed,
    )
    network = MLPClassifier(128, alpha=0.01, learning_rate_init=0.003, tol=1e-3, n_iter_no_change=3, random_state=seed)
    forest: dict[str, Any] = {"selects": False, "min_samples_leaf": [1, 2, 4], "max_features": ["log2", "sqrt"]}
    return {
        "logistic regression": contender(LogisticRegression(tol=3e-4, max_iter=1000), C=[0.1, 0.3, 1, 3, 10]),
        "random forest": contender(RandomForestClassifier(trees * 3 // 5, random_state=seed), **forest),
        "extra trees": contender(ExtraTreesClassifier(trees, random_state=seed), **forest),
        "XGBoost": contender(boosted, learning_rate=[0.2, 0.3, 0.45], max_depth=[3, 4, 6]),
        "neural network": contender(network, alpha=[0.001, 0.01, 0.1], hidden_layer_sizes=[64, 128]),
        "kNN": contender(KNeighborsClassifier(3, weights="distance"), n_neighbors=[1, 3, 5, 7, 9]),
    }


def stack(estimators: dict[str, Any]) -> Any:
    """Logistic regression on what four of the `contenders` make of the half of the windows that they did not see."""
    halves = StratifiedKFold(2, shuffle=True, random_state=0)
    return StackingClassifier([(name, estimators[name]) for name in _STACKED], LogisticRegression(), cv=halves)


def tune(contender: Contender, table: Any, classes: Any, *, draws: int = 3, folds: int = 5, seed: int = 0) -> Any:
    """A random search, then a grid around its winner along the first parameter. Returns the best, not yet fitted."""
    shared = {"cv": StratifiedKFold(folds, shuffle=True, random_state=seed), "refit": False, "error_score": "raise"}
    draws = min(draws, len(ParameterGrid(contender.space)))
    rough = RandomizedSearchCV(contender.estimator, contender.space, n_iter=draws, random_state=seed, **shared)
    best = rough.fit(table, classes).best_params_
    name, values = next(iter(contender.space.items()))
    at = values.index(best[name])
    if beside := [values[near] for near in (at - 1, at + 1) if 0 <= near < len(values)]:
        grid = {key: [value] for key, value in best.items()} | {name: beside}
        fine = GridSearchCV(contender.estimator, grid, **shared).fit(table, classes)
        best = fine.best_params_ if fine.best_score_ > rough.best_score_ else best
    return clone(contender.estimator).set_params(**best)
