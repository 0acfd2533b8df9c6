"""A decision tree and a small random forest."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from sklearn.ensemble import RandomForestClassifier
from sklearn.tree import DecisionTreeClassifier

from imuforge_codegen.base import Ints, Table
from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.heads import TreeHead
from imuforge_codegen.heads.shares import CERTAIN

from .fitted import Fitted, whole

TREES = 16


def _growth(classes: Ints, seed: int) -> dict[str, object]:
    leaves = min(max(32, 4 * (int(classes.max()) + 1)), 255)
    return {
        "max_leaf_nodes": leaves,
        "criterion": "entropy",
        "class_weight": "balanced",
        "random_state": seed,
    }


def fit_tree(table: Table, classes: Ints, seed: int) -> Fitted:
    tree = DecisionTreeClassifier(**_growth(classes, seed)).fit(table, classes)
    return convert([tree], tree)


def fit_forest(table: Table, classes: Ints, seed: int) -> Fitted:
    forest = RandomForestClassifier(TREES, **_growth(classes, seed)).fit(table, classes)
    return convert(forest.estimators_, forest)


def convert(trees: Sequence[Any], estimator: Any) -> Fitted:
    """Flatten scikit-learn's trees. Like it, the head adds leaf probabilities; it does not count votes."""
    used = sorted({int(feature) for tree in trees for feature in tree.tree_.feature if feature >= 0})
    if not used:
        raise ImuforgeError("the trees found nothing to split on; record for longer, or use --model lda")
    roots: list[int] = []
    splits: list[tuple[int, int, int, int]] = []
    leaves: dict[tuple[int, ...], int] = {}
    for tree in (tree.tree_ for tree in trees):
        inner = np.flatnonzero(tree.children_left >= 0).tolist()
        link = {node: len(splits) + index for index, node in enumerate(inner)}
        for node in np.flatnonzero(tree.children_left < 0).tolist():
            weights = tree.value[node, 0]
            link[node] = -1 - leaves.setdefault(whole(CERTAIN * weights / weights.sum()), len(leaves))
        roots.append(link[0])
        # An integer is at or below a threshold exactly when it is at or below that threshold's floor.
        splits += [
            (
                used.index(tree.feature[n]),
                math.floor(tree.threshold[n]),
                link[tree.children_left[n]],
                link[tree.children_right[n]],
            )
            for n in inner
        ]
    head = TreeHead(type="trees", roots=tuple(roots), splits=tuple(splits), leaves=tuple(leaves))
    return Fitted(head, lambda features: np.asarray(estimator.predict(features)), used)
