"""Fits the rejection of unknown activities: what is usual for each class, and limits set on held-out people."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from imuforge_codegen.arrays import Ints
from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.heads.scaling import INPUT_LIMIT
from imuforge_codegen.model import Model
from imuforge_codegen.ranges import WORD
from imuforge_codegen.refinements import Unknown
from imuforge_codegen.refinements.scaled_features import ScaledFeatures
from imuforge_codegen.refinements.unknown import Direction, Term

from ...recordings.recording import Floats
from ..features.split import TrainingSplit
from ..heads import HeadData
from ..heads.fitted import rounded_ints
from .scaled_features import scale_features

_TERMS = 24
_DIRECTIONS = 6
_STEPS = 64
"""Steps to a standard deviation, both of a scaled feature over all classes and of a term within its own."""

_FLOOR = 0.1 * _STEPS
"""No class is taken to be tighter than this, since a new person's will not be."""

_SHRINKAGE = 0.1

_SHARED = 0.2
"""How far a class's covariance is drawn toward the mean of all: a few people show only some ways to differ."""

_HIGH, _TRUST = 0.8, 0.7
"""A class's limit follows this quantile of its held-out strangeness, but only so far, since few people set it."""


class _HeldOut(NamedTuple):
    """For each window of a block, the class that the head chose and the log of its strangeness."""

    classes: Ints
    strangeness: Floats


def fit_unknown(model: Model, training: TrainingSplit, columns: Ints, data: HeadData) -> Unknown:
    """Fit what is usual, and its limits. `data` has the training rows, and the features that are always computed."""
    pooled, blocks = data.pooled, training.blocks
    scaled = scale_features(np.arange(data.table.shape[1]), pooled.centre, pooled.spread, _STEPS)
    readings, decided = scaled.read(data.table, INPUT_LIMIT), _decide(model, training, columns)

    def described(rows: Ints) -> Unknown:
        # Directions take six times the head's own weights, which a budget spends better on features.
        return _describe(scaled, readings[rows], data.classes[rows], data.class_count, not training.options.flash)

    def without(*out: int) -> _HeldOut:
        """The first of these blocks, as the rest describe the classes."""
        kept = np.concatenate([rows for block, rows in enumerate(blocks.rows) if block not in out])
        others, held = np.searchsorted(training.rows, kept), np.searchsorted(training.rows, blocks.tests[out[0]])
        held = held[np.isin(decided[held], data.classes[others])]
        return _HeldOut(decided[held], np.log1p(described(others).strangeness(data.table[held], decided[held])))

    def limit_on(held: list[_HeldOut]) -> float:
        """The log of the limit, less each class's allowance. A block takes no part in its own allowances."""
        excess = [
            own.strangeness - _allowances(held[:at] + held[at + 1 :], data.class_count)[own.classes]
            for at, own in enumerate(held)
        ]
        return float(np.quantile(np.concatenate(excess), 1 - training.options.reject_rate, method="higher"))

    tested = list(blocks.tests)
    if not (singly := [held for held in map(without, tested) if len(held.classes)]):
        raise ImuforgeError("there are too few windows to set the limit of --unknown on; record more people or longer")
    limit = limit_on(singly)
    # Fewer blocks describe a class less well, so that limit is too loose for all n. Its excess falls as 1 / n.
    if (n := len(tested)) > 2:
        pairs = [held for held in map(without, tested, tested[1:] + tested[:1]) if len(held.classes)]
        limit -= max(limit_on(pairs) - limit, 0) * (n - 2) / n if pairs else 0
    limits = rounded_ints(np.clip(np.expm1(limit + _allowances(singly, data.class_count)), 0, WORD.high))
    return described(np.arange(len(readings))).model_copy(update={"limit": max(limits), "limits": limits})


def _decide(model: Model, training: TrainingSplit, columns: Ints) -> Ints:
    return np.asarray(model.head.scores(training.examples.take(training.rows, columns)).argmax(axis=1))


def _allowances(held: list[_HeldOut], count: int) -> Floats:
    """How much looser than the others' each class's limit should be, as a log: people differ more in some."""
    allowances = np.zeros(count)
    if held:
        classes, strangeness = map(np.concatenate, zip(*held, strict=True))
        present = np.unique(classes)
        high = np.array([np.quantile(strangeness[classes == number], _HIGH) for number in present])
        allowances[present] = _TRUST * (high - high.mean())
    return allowances


def _describe(scaled: ScaledFeatures, readings: Ints, classes: Ints, count: int, directed: bool = True) -> Unknown:
    """What is usual for each class, with no limit yet. One that is absent gets terms that say nothing."""
    present, width = np.unique(classes).tolist(), readings.shape[1]
    members = [readings[classes == number] for number in present]
    means = np.array([own.mean(axis=0) for own in members])
    covariances = np.array([(d := own - mean).T @ d / len(own) for own, mean in zip(members, means, strict=True)])
    terms: list[tuple[Term, ...]] = [((0, 0, 0, 0, 0),) * min(_TERMS, width)] * count
    directions: list[tuple[Direction, ...]] = [(((0,) * width, 0, 0),) * min(_DIRECTIONS, width)] * count
    shared = covariances.mean(axis=0)
    for number, mean, covariance in zip(present, means, covariances, strict=True):
        blended = (1 - _SHARED) * covariance + _SHARED * shared
        terms[number] = _terms(mean, blended.copy(), means)
        if directed:
            directions[number] = _directions(mean, blended, means, shared)
    return Unknown(gauges=scaled, terms=tuple(terms), directions=tuple(directions) if directed else (), limit=0)


def _directions(mean: Floats, covariance: Floats, means: Floats, shared: Floats) -> tuple[Direction, ...]:
    """The directions along which a class is tightest for how far off its neighbours lie, each of unit deviation.

    An unseen activity that the head takes for this class tends to differ from it as those do.
    """
    own = covariance + np.diag(_SHRINKAGE * covariance.diagonal() + _FLOOR**2)
    apart = means - mean
    distances = np.sqrt((apart * np.linalg.solve(own, apart.T).T).sum(axis=1))
    toward = apart / np.maximum(distances, 1)[:, None]
    # With few classes, the little of `shared` chooses the directions that are left.
    wanted = (max(len(mean) - _DIRECTIONS, 0), len(mean) - 1)
    found = []
    for exact in eigh(toward.T @ toward + 1e-3 * shared, own, subset_by_index=wanted)[1].T * _STEPS:
        shift = int(np.clip(np.log2(127 / np.abs(exact).max()), 0, 15))
        weights = np.rint(exact * np.sign(exact[np.abs(exact).argmax()]) * 2**shift)
        found.append((rounded_ints(weights), shift, round(weights @ mean / 2**shift)))
    return tuple(found)


def _terms(mean: Floats, covariance: Floats, means: Floats) -> tuple[Term, ...]:
    """One class's terms: each feature less what its closest partner predicts, where that sets others furthest off."""
    variances = covariance.diagonal() * (1 + _SHRINKAGE) + _FLOOR**2
    np.fill_diagonal(covariance, 0)
    partner = (covariance**2 / variances).argmax(axis=1)
    slope = covariance[np.arange(len(mean)), partner] / variances[partner]
    deviation = np.sqrt(variances - slope**2 * variances[partner])
    a, b = (np.clip(np.rint(16 * _STEPS * weight / deviation), -127, 127).astype(int) for weight in (1, -slope))
    c = np.rint((a * mean + b * mean[partner]) / 16).astype(int)

    apart = (((a * means + b * means[:, partner]) / 16 - c) / _STEPS) ** 2
    reach, chosen = np.full((len(means), 1), 8.0), list[int]()
    for _ in range(min(_TERMS, len(mean))):
        bounds = (1 / (reach + apart)).sum(axis=0)
        bounds[chosen] = np.inf
        chosen.append(best := int(bounds.argmin()))
        reach += apart[:, [best]]
    return tuple((i, int(partner[i]), int(a[i]), int(b[i]), int(c[i])) for i in sorted(chosen))
