"""Fits templates: clusters of each class, averaged along their warping paths, and then drawn away from their rivals."""

import numpy as np
from scipy.special import expit

from imuforge_codegen.arrays import Ints, Table
from imuforge_codegen.heads.templates import FAR, SLICES, path_costs, template_distances, to_slices

from ...recordings.recording import Floats

_CLUSTERING_ROUNDS, _AVERAGING_ROUNDS, _CONTRASTING_ROUNDS = 8, 2, 4
_EVENTS_EACH = 3
"""A template is the mean of at least about this many events."""

_USUAL_SLACK, _OUTLIER = 1.06, 2.0
_TURNED_KEPT = 0.97
_PRIOR_EVENTS = 10


def fit_templates(table: Table, targets: Ints, most: Ints, width: int, seed: int) -> tuple[Ints, Ints]:
    """Up to `most` templates for each target, and the target of each. `table` has just the features that they hold.

    The rounds are those of DTW barycentre averaging, and then of generalised learning vector quantisation.
    """
    generator = np.random.default_rng(seed)
    clusters = [_cluster(table[targets == own], most[own], generator) for own in np.unique(targets)]
    templates, owners = np.vstack(clusters), np.repeat(np.unique(targets), list(map(len, clusters)))
    rows, is_own = np.arange(len(table)), targets[:, None] == owners
    for number in range(_AVERAGING_ROUNDS + _CONTRASTING_ROUNDS * (len(clusters) > 1)):
        rounded = _to_bytes(templates)
        apart = template_distances(table, rounded, width)
        friend, rival = np.where(is_own, apart, FAR).argmin(axis=1), np.where(is_own, FAR, apart).argmin(axis=1)
        pulls, damping = [(friend, np.ones(len(table)))], 1e-9
        if number >= _AVERAGING_ROUNDS:  # only events near the border between two classes count
            near, far = apart[rows, friend], apart[rows, rival]
            doubt = expit(15 * (near - far) / (near + far + 1) + 1)
            pulls, damping = [(friend, 2 * doubt * (1 - doubt)), (rival, -2 * doubt * (1 - doubt))], 3
        moves, weights = np.zeros_like(templates), np.full(len(templates), float(damping))
        for chosen, pull in pulls:
            np.add.at(moves, chosen, pull[:, None] * (_aligned(table, rounded[chosen], width) - templates[chosen]))
            np.add.at(weights, chosen, len(pulls) * np.abs(pull))
        templates += moves / weights[:, None]
    return _to_bytes(templates), owners


def fit_limits(apart: Ints, turned: Ints, targets: Ints, kept: float, least: int) -> Ints:
    """Each class's limit, from how far held-out events lay from their own class, as recorded and when turned.

    It keeps the share `kept` of the first and nearly all of the second, but does not stretch to outliers.
    """
    counts = np.bincount(targets)
    medians = np.array([np.median(apart[targets == own]) for own in range(len(counts))])
    usual = (counts * medians + _PRIOR_EVENTS * np.median(apart)) / (counts + _PRIOR_EVENTS) + 1
    slack = min(_USUAL_SLACK * np.quantile(apart / usual[targets], kept), _OUTLIER)
    slack = max(slack, np.quantile(turned / usual[targets], min(kept, _TURNED_KEPT)))
    return np.asarray(np.clip(np.rint(slack * usual), least, 60_000), np.int64)


def _to_bytes(templates: Floats) -> Ints:
    return np.asarray(np.clip(np.rint(templates), 0, 255), np.int64)


def _cluster(table: Table, most: int, generator: np.random.Generator) -> Floats:
    """The means of K-Means, less any that stand for a lone odd take."""
    points = table.astype(np.float64)
    means = points[generator.permutation(len(points))[: max(1, min(most, len(points) // _EVENTS_EACH))]]
    for _ in range(_CLUSTERING_ROUNDS):
        nearest = ((means * means).sum(axis=1) - 2 * points @ means.T).argmin(axis=1)
        sizes = np.bincount(nearest)
        means = np.array([points[nearest == own].mean(axis=0) for own in np.flatnonzero(sizes >= min(2, sizes.max()))])
    return means


def _aligned(table: Table, templates: Ints, width: int) -> Floats:
    """Each event, with its slices warped onto those of the template in the same row."""
    summaries = table.shape[1] - SLICES * width
    ours = to_slices(table, summaries, width)
    costs = np.full((SLICES + 1, SLICES + 1, len(table)), FAR, np.int32)
    for (at, to), cost in path_costs(ours, to_slices(templates, summaries, width)).items():
        costs[at + 1, to + 1] = cost
    totals, matched = np.zeros((len(table), SLICES, width)), np.zeros((len(table), SLICES, 1))
    rows, i, j = np.arange(len(table)), np.full(len(table), SLICES), np.full(len(table), SLICES)
    while len(rows):
        totals[rows, j - 1] += ours[i - 1, :, rows]
        matched[rows, j - 1] += 1
        came = np.argmin([costs[i - 1, j - 1, rows], costs[i - 1, j, rows], costs[i, j - 1, rows]], axis=0)
        i, j = i - (came != 2), j - (came != 1)
        rows, i, j = rows[i > 0], i[i > 0], j[i > 0]
    return np.hstack([table[:, :summaries], (totals / matched).reshape(len(table), -1)])
