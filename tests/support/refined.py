"""Models with stages and refinements, built by hand so that their decisions vary on `counts`."""

import numpy as np

from imuforge_codegen import class_means, reference
from imuforge_codegen.features import KINDS
from imuforge_codegen.heads import CentroidHead, LinearHead, StagedHead, TreeHead
from imuforge_codegen.heads.scaling import Scaling
from imuforge_codegen.heads.stages import Group
from imuforge_codegen.refinements import Enrolment, Smoothing, Unknown
from imuforge_codegen.refinements.scaled_features import ScaledFeatures
from support import built, made_up

ALL = {"enrolled": True, "on_device": True, "unknown": True, "smooth": True}
LABELS = ("a", "b", "c", "d", "e")
FIXED_KINDS = list(KINDS)[:26]
"""A later kind must not change these models: a stored enrolment holds the hash of one."""


def counts(shape):
    return np.vstack([made_up.hard_counts(2 * shape.window, 6, seed) for seed in (0, 1)])


def scaling(table, steps=100):
    """About `steps` to a typical deviation, so that the far windows meet every limit."""
    centre = np.median(table, axis=0).astype(int)
    shifts = np.log2(np.maximum(np.median(np.abs(table - centre), axis=0) / steps, 1)).astype(int)
    return Scaling(offsets=tuple(centre.tolist()), shifts=tuple(shifts.tolist()), gains=(21,) * len(centre))


def gauges(table, steps=100):
    return ScaledFeatures(features=tuple(range(table.shape[1]))[::-1], scaling=scaling(table[:, ::-1], steps))


def _rows(values):
    return tuple(map(tuple, values.tolist()))


def _linear(table, classes, rng, bits=15):
    weights = _rows(rng.integers(-127, 128, (classes, table.shape[1])))
    return LinearHead(type="linear", scaling=scaling(table), weights=weights, biases=(7,) * classes, score_bits=bits)


def _head(kind, table, rng):
    shares = _rows(rng.integers(1, 16, (6, 5)) ** 2 - np.eye(6, 5, dtype=int))
    if kind == "centroids":
        centroids = _rows(scaling(table).apply(table[:: len(table) // 6][:6]) >> 5)
        return CentroidHead(type=kind, scaling=scaling(table), centroids=centroids, step_bits=5, probabilities=shares)
    if kind == "trees":
        splits = tuple((f, int(np.median(table[:, f])), -1 - 2 * i, -2 - 2 * i) for i, f in enumerate((0, 5, 9)))
        return TreeHead(type=kind, roots=(0, 1, 2), splits=splits, leaves=shares)
    if kind == "stages":
        groups = (
            Group(name="odd */", classes=(3, 1), head=_linear(table[:, 12:20], 2, rng, 12)),
            Group(name="alone", classes=(2,)),
            Group(name="even", classes=(0, 4), head=_linear(table[:, 20:], 2, rng, 17)),
        )
        return StagedHead(type=kind, gate=_linear(table[:, :12], 5, rng), groups=groups)
    return _linear(table, 5, rng)


def model(head="linear", window=12, hop=4, spare=None, enrolled=False, on_device=False, unknown=False, smooth=False):
    rng, shape = np.random.default_rng(3), built.inputs(window, hop, ("wrist", "ankle"))
    offered = [feature for feature in built.every_feature(shape) if feature.kind in FIXED_KINDS and not feature.span]
    features = [offered[i] for i in rng.permutation(len(offered))[:29]]
    features.append(features[0])  # two stages may need the same feature
    table = reference.compute_features(shape, features, [counts(shape)])
    made = built.model(shape, features, _head(head, table, rng), LABELS)
    if enrolled or on_device or spare is not None:
        spare = 2 if spare is None else spare
        enrolment = Enrolment(gauges=gauges(table[:, :9], 20), near=60, spare=spare, on_device=on_device)
        made = made.replace(enrolment=enrolment, labels=(*LABELS, "new", "unused")[: 5 + spare])
    for index, start in ((0, 8), (3, 70), (5, 46)) if enrolled else ():
        made = class_means.with_class_mean(made, index, table[start : start + 3])
    if unknown:
        terms = rng.integers((0, 0, -127, -127, -900), (12, 12, 128, 128, 900), (5, 6, 5))
        terms[:, 2:, 2:] //= 16  # so that these often stay within their limit
        rule = Unknown(gauges=gauges(table[:, :12]), terms=tuple(map(_rows, terms)), limit=0)
        limit = np.quantile(rule.strangeness(table, np.zeros(len(table), int)), 0.6)
        made = made.replace(unknown=rule.model_copy(update={"limit": int(limit)}))
    return made.replace(smoothing=Smoothing(cap=8192, change=12000)) if smooth else made
