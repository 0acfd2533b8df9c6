"""Chooses the scaled features in which a wearer's class means are kept: those that set one person's classes apart."""

import numpy as np

from imuforge_codegen.arrays import Ints
from imuforge_codegen.refinements import Enrolment

from ...recordings.recording import Floats
from ..features.selection import class_pairs
from ..heads import HeadData
from .scaled_features import scale_features

_AXES = 48
_STEPS = 6
"""Steps to one person's standard deviation. A byte then reaches 21 of those either way."""

_NEAR = 1.4
"""Near, in median distances of a window from its person's class mean. More lets a class take others' windows."""

_MOST_ROWS = 8192


def fit_enrolment(data: HeadData, cells: Ints) -> Enrolment:
    """An empty enrolment. `cells` numbers each window's pair of person and class."""
    _, cell, sizes = np.unique(cells, return_inverse=True, return_counts=True)
    centres = np.column_stack([np.bincount(cell, column) for column in data.table.T]) / sizes[:, None]
    rows = np.arange(0, len(cell), -(-len(cell) // _MOST_ROWS))
    deviations, pooled = data.table[rows] - centres[cell[rows]], data.pooled
    spread = np.sqrt((deviations**2).mean(axis=0) + (pooled.spread / 10) ** 2)
    deviations /= spread
    axes = np.sort(_choose(pooled.means * pooled.spread / spread, deviations.T @ deviations / len(rows)))
    near = _NEAR * _STEPS * np.median(np.abs(deviations[:, axes]).sum(axis=1))
    return Enrolment(gauges=scale_features(axes, pooled.centre, spread, _STEPS), near=int(near) + len(axes) // 4 + 1)


def _choose(means: Floats, covariance: Floats) -> list[int]:
    """Select features as `select_features` does, but for a nearest-mean rule, which cannot undo correlations."""
    one, other = class_pairs(means)
    apart = means[one] - means[other]
    lead, variance, shared = np.zeros((len(apart), 1)), np.zeros((len(apart), 1)), np.zeros_like(apart)
    chosen: list[int] = []
    for _ in range(min(_AXES, means.shape[1])):
        leads = lead + apart**2
        variances = variance + apart * (2 * shared + apart * covariance.diagonal())
        bounds = (1 / (4 + leads**2 / (np.abs(variances) + 1e-9))).sum(axis=0)
        bounds[chosen] = np.inf
        chosen.append(best := int(bounds.argmin()))
        lead, variance = leads[:, [best]], variances[:, [best]]
        shared += apart[:, [best]] * covariance[best]
    return chosen
