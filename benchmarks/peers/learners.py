"""The scikit-learn models that the peers export."""

from dataclasses import dataclass
from typing import Any

from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, GroupKFold
from sklearn.preprocessing import StandardScaler
from threadpoolctl import threadpool_limits

from imuforge_codegen.arrays import Ints

from .features import Floats


@dataclass(frozen=True)
class Logistic:
    name = "logistic regression"

    def fit(self, features: Floats, classes: Ints, people: Ints) -> Any:
        """The penalty is chosen by leaving people out, and the scaling is folded into the weights."""
        scaler = StandardScaler().fit(features.astype(float))
        search = GridSearchCV(LogisticRegression(max_iter=1000), {"C": [0.01, 0.1, 1]}, cv=GroupKFold(3))
        with threadpool_limits(1):
            fitted = search.fit(scaler.transform(features.astype(float)), classes, groups=people).best_estimator_
        fitted.coef_ /= scaler.scale_
        fitted.intercept_ -= fitted.coef_ @ scaler.mean_
        return fitted


@dataclass(frozen=True)
class Forest:
    """Limited by `depth`, or by `leaves`, which buys more accuracy for each byte."""

    trees: int
    depth: int | None = None
    leaves: int | None = None

    @property
    def name(self) -> str:
        limit = f"depth {self.depth}" if self.depth else f"{self.leaves} leaves"
        return f"{self.trees} tree{'s' * (self.trees > 1)} of {limit}"

    def fit(self, features: Floats, classes: Ints, people: Ints) -> Any:
        # A lone tree has no others to differ from, so it sees every window and feature.
        alone = {"bootstrap": False, "max_features": None} if self.trees == 1 else {}
        limits = {"max_depth": self.depth, "max_leaf_nodes": self.leaves}
        return RandomForestClassifier(self.trees, random_state=0, **limits, **alone).fit(features, classes)
