"""Fits the rejection of unknown activities: what is usual for each class, and a limit set on held-out people."""

from itertools import combinations

import numpy as np

from imuforge_codegen.arrays import Ints
from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.heads.scaling import INPUT_LIMIT
from imuforge_codegen.model import Model
from imuforge_codegen.refinements import Unknown
from imuforge_codegen.refinements.scaled_features import ScaledFeatures
from imuforge_codegen.refinements.unknown import Term

from ...recordings.recording import Floats
from ..features.split import TrainingSplit
from ..heads import HeadData
from .scaled_features import scale_features

_TERMS = 24
_STEPS = 64
"""Steps to a standard deviation, both of a scaled feature over all classes and of a term within its own."""

_FLOOR = 0.1 * _STEPS
"""No class is taken to be tighter than this, since a new person's will not be."""

_SHRINKAGE = 0.1


def fit_unknown(model: Model, training: TrainingSplit, columns: Ints, data: HeadData) -> Unknown:
    """Fit the terms and their limit. `data` has the training rows, and the features that are always computed."""
    pooled, blocks = data.pooled, training.blocks
    scaled = scale_features(np.arange(data.table.shape[1]), pooled.centre, pooled.spread, _STEPS)
    readings, decided = scaled.read(data.table, INPUT_LIMIT), _decide(model, training, columns)

    def described(rows: Ints) -> Unknown:
        terms = _describe(readings[rows], data.classes[rows], data.class_count)
        return Unknown(gauges=scaled, terms=terms, limit=0)

    def limit_without(count: int) -> int | None:
        """The limit on each `count` blocks in turn, as the others describe the classes."""
        strangeness: list[Ints] = []
        for out in combinations(blocks.tests, count):
            kept = np.concatenate([rows for block, rows in enumerate(blocks.rows) if block not in out])
            others = np.searchsorted(training.rows, kept)
            held = np.searchsorted(training.rows, np.concatenate([blocks.tests[block] for block in out]))
            held = held[np.isin(decided[held], data.classes[others])]
            strangeness.append(described(others).strangeness(data.table[held], decided[held]))
        if not sum(map(len, strangeness)):
            return None
        return int(np.quantile(np.concatenate(strangeness), 1 - training.options.reject_rate, method="higher"))

    if (limit := limit_without(1)) is None:
        raise ImuforgeError("there are too few windows to set the limit of --unknown on; record more people or longer")
    # Fewer blocks describe a class less well, so that limit is too loose for all n. Its excess falls as 1 / n.
    if (n := len(blocks.rows)) > 2 and (looser := limit_without(2)) and looser > limit:
        limit = round(limit * (limit / looser) ** ((n - 2) / n))
    return _pruned(described(np.arange(len(readings))), limit)


def _decide(model: Model, training: TrainingSplit, columns: Ints) -> Ints:
    return np.asarray(model.head.scores(training.examples.take(training.rows, columns)).argmax(axis=1))


def _describe(readings: Ints, classes: Ints, count: int) -> tuple[tuple[Term, ...], ...]:
    """Each class's terms. One that is absent gets terms that say nothing."""
    members = {int(number): readings[classes == number] for number in np.unique(classes)}
    means = np.array([own.mean(axis=0) for own in members.values()])
    silent = ((0, 0, 0, 0, 0),) * min(_TERMS, readings.shape[1])
    return tuple(_terms(members[number], means) if number in members else silent for number in range(count))


def _terms(own: Ints, means: Floats) -> tuple[Term, ...]:
    """One class's terms: each feature less what its closest partner predicts, where that sets others furthest off."""
    mean = own.mean(axis=0)
    covariance = (own - mean).T @ (own - mean) / len(own)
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


def _pruned(rule: Unknown, limit: int) -> Unknown:
    """The rule without the scaled features that no term reads."""
    used = sorted({feature for terms in rule.terms for term in terms for feature in term[:2]})
    scaling = rule.gauges.scaling
    kept = scaling.model_copy(update={field: tuple(values[i] for i in used) for field, values in scaling})
    terms = tuple(tuple((used.index(i), used.index(j), a, b, c) for i, j, a, b, c in own) for own in rule.terms)
    return Unknown(gauges=ScaledFeatures(features=tuple(used), scaling=kept), terms=terms, limit=limit)
