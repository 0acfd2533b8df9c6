"""A decision tree and a small forest."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.tree import DecisionTreeClassifier

from imuforge_codegen.arrays import Ints, Table
from imuforge_codegen.c.costs import Cost
from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.heads import TreeHead
from imuforge_codegen.heads.probabilities import CERTAIN

from ...recordings.recording import Floats
from .calibration import quantised_row, sharpened
from .fitted import FittedHead, HeadCost, HeadData

_FOREST_SCALE = 1.5


def _leaves(scale: float, classes: int) -> int:
    return min(max(2, round(scale * max(32, 4 * classes))), 255)


def _cost(trees: float, leaves: int, classes: int) -> HeadCost:
    """The cost of these trees, some of whose leaves share a row of probabilities."""
    return HeadCost(Cost(110 + trees * leaves * (8 + 0.7 * classes), 0, trees * (130 + 12 * classes)), Cost())


def tree_cost(scale: float, classes: int) -> HeadCost:
    return _cost(1, _leaves(scale, classes), classes)


def forest_cost(trees: float, classes: int) -> HeadCost:
    return _cost(trees, _leaves(_FOREST_SCALE, classes), classes)


def fit_tree(data: HeadData, scale: float, seed: int) -> FittedHead:
    leaves = _leaves(scale, data.class_count)
    tree = DecisionTreeClassifier(max_leaf_nodes=leaves, criterion="entropy", random_state=seed)
    return convert([tree.fit(data.table, data.classes, data.balanced)], tree)


def fit_forest(data: HeadData, trees: float, seed: int) -> FittedHead:
    """Extremely randomised trees: a threshold that is not fitted snugly to the training people suits others better."""
    leaves = _leaves(_FOREST_SCALE, data.class_count)
    forest = ExtraTreesClassifier(int(trees), max_leaf_nodes=leaves, max_features=0.3, random_state=seed)
    return convert(forest.fit(data.table, data.classes, data.balanced).estimators_, forest)


def convert(trees: Sequence[Any], estimator: Any) -> FittedHead:
    """The head of scikit-learn's fitted trees."""
    used = sorted({int(feature) for tree in trees for feature in tree.tree_.feature if feature >= 0})

    def predict_float(features: Table) -> Ints:
        return np.asarray(estimator.predict(features))

    def probabilities(features: Table) -> Callable[[float], Floats]:
        reached = [(tree.tree_.value[:, 0], tree.apply(features)) for tree in trees]
        return lambda sharpness: np.asarray(sum(sharpened(rows, sharpness)[at] for rows, at in reached) / len(trees))

    return FittedHead(partial(_flatten, trees, used), predict_float, probabilities, used)


def _flatten(trees: Sequence[Any], used: list[int], sharpness: float = 1) -> TreeHead:
    """The trees as one table of splits. Like scikit-learn, the head adds leaf probabilities, not votes."""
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
            row = quantised_row(CERTAIN * weights / weights.sum(), sharpness)
            link[node] = -1 - leaves.setdefault(row, len(leaves))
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
    return TreeHead(type="trees", roots=tuple(roots), splits=tuple(splits), leaves=tuple(leaves))
