"""Rebuilds a scikit-learn estimator from a stored integer head. It reads the features as they are, unscaled."""

import math
from typing import Any

import numpy as np
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.tree import DecisionTreeClassifier
from sklearn.tree._tree import NODE_DTYPE, TREE_LEAF, TREE_UNDEFINED, Tree

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.heads import CentroidHead, LinearHead, StagedHead, TemplateHead, TreeHead
from imuforge_codegen.heads.scaling import UNIT_GAIN, Scaling
from imuforge_codegen.model import Model

from ..recordings.recording import Floats

MAX_DEPTH = 90
"""m2cgen nests an `if` for each level of a tree. Python allows 100 levels of indentation, and C99 promises 127."""

MAX_NUMBERS = 1 << 18
"""m2cgen writes each number of a head as an expression. More than these take minutes to write and to compile."""

_INSTEAD = "train with a --flash budget, or export --to c"


def rebuild_estimator(model: Model) -> Any:
    """The head in float. That of centroids scores each centroid, not each class: the nearest scores highest."""
    head = model.head
    if model.events or isinstance(head, TemplateHead):
        raise ImuforgeError("a float export is a head alone, which cannot find or reject an event; export --to c")
    if isinstance(head, StagedHead):
        raise ImuforgeError("a float export holds one head, not two stages; train without --groups, or export --to c")
    if model.enrolment and (model.enrolment.lessons or model.enrolment.spare):
        raise ImuforgeError(
            "a float export holds no enrolment or spare class; give a general model with none, or export --to c"
        )
    if isinstance(head, TreeHead):
        return _forest(head, len(model.features))
    weights, biases = _log_odds(head) if isinstance(head, LinearHead) else _centroid_scores(head)
    _check_size(weights.size)
    estimator = LogisticRegression()
    estimator.coef_, estimator.intercept_ = weights, biases
    estimator.classes_, estimator.n_features_in_ = np.arange(len(biases)), len(model.features)
    return estimator


def _check_size(numbers: int) -> None:
    if numbers > MAX_NUMBERS:
        raise ImuforgeError(f"the head has {numbers:,} numbers, and a float export holds {MAX_NUMBERS:,}; {_INSTEAD}")


def _affine(scaling: Scaling) -> tuple[Floats, Floats]:
    """The scaling as `feature * slope + constant`, with neither the integers' rounding nor their limit."""
    slope = np.array(scaling.gains) / UNIT_GAIN / 2.0 ** np.array(scaling.shifts)
    return slope, -slope * np.array(scaling.offsets)


def _log_odds(head: LinearHead) -> tuple[Floats, Floats]:
    slope, constant = _affine(head.scaling)
    # The stored biases make up for two shifts that round each input down, so take off what those drop on average.
    shifts, gains = np.array(head.scaling.shifts), np.array(head.scaling.gains)
    dropped = slope * (2.0**shifts - 1) / 2 + (1 - np.gcd(gains, UNIT_GAIN) / UNIT_GAIN) / 2
    weights, unit = np.array(head.weights), math.log(2) / 2**head.score_bits
    return unit * weights * slope, unit * (weights @ (constant - dropped) + head.biases)


def _centroid_scores(head: CentroidHead) -> tuple[Floats, Floats]:
    """Centroids as a linear head, which m2cgen can write: -|x - c|^2 is 2 c.x - c.c, less a term that all share."""
    slope, constant = _affine(head.scaling)
    centres = np.array(head.centroids) * 2.0**head.step_bits
    if len(centres) == 1:  # m2cgen would write a function of another shape for one row
        centres = centres.repeat(2, axis=0)
    return 2 * centres * slope, 2 * centres @ constant - (centres * centres).sum(axis=1)


def _forest(head: TreeHead, features: int) -> Any:
    classes = len(head.leaves[0])
    _check_size(_count_leaves(head) * classes)
    trees = [_tree(head, root, features) for root in head.roots]
    estimator = trees[0]
    if len(trees) > 1:
        estimator = RandomForestClassifier(len(trees))
        estimator.estimators_ = trees
    for each in (estimator, *trees):
        each.classes_, each.n_classes_, each.n_outputs_, each.n_features_in_ = np.arange(classes), classes, 1, features
    return estimator


def _count_leaves(head: TreeHead) -> int:
    """The number of leaves once no link is shared. Trees too deep for m2cgen are refused."""
    leaves: dict[int, int] = {}
    depth: dict[int, int] = {}
    for split in reversed(range(len(head.splits))):
        links = head.splits[split][2:]
        depth[split] = 1 + max(depth.get(link, 0) for link in links)
        leaves[split] = sum(leaves.get(link, 1) for link in links)
    if (deepest := max(depth.get(root, 0) for root in head.roots)) > MAX_DEPTH:
        raise ImuforgeError(f"a tree is {deepest} splits deep, and a float export nests {MAX_DEPTH}; {_INSTEAD}")
    return sum(leaves.get(root, 1) for root in head.roots)


def _tree(head: TreeHead, root: int, features: int) -> Any:
    """One fitted tree. scikit-learn has no constructor for it, so this fills one as unpickling does."""
    links, rows = [root], []
    for link in links:  # grows as it goes: breadth first
        if link < 0:
            rows.append((TREE_LEAF, TREE_LEAF, TREE_UNDEFINED, float(TREE_UNDEFINED)))
        else:
            feature, threshold, *children = head.splits[link]
            rows.append((len(links), len(links) + 1, feature, threshold + 0.5))
            links += children
    nodes = np.zeros(len(rows), NODE_DTYPE)
    nodes["left_child"], nodes["right_child"], nodes["feature"], nodes["threshold"] = zip(*rows, strict=True)
    # Only leaves' values are ever read, so splits borrow the first leaf's.
    shares = np.array([[head.leaves[max(-1 - link, 0)]] for link in links], dtype=np.float64)
    values = shares / shares.sum(axis=2, keepdims=True)
    estimator = DecisionTreeClassifier()
    estimator.tree_ = Tree(features, np.array([values.shape[2]], dtype=np.intp), 1)
    estimator.tree_.__setstate__({"max_depth": MAX_DEPTH, "node_count": len(nodes), "nodes": nodes, "values": values})
    return estimator
