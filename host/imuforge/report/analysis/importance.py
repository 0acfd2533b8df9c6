"""Permutation importance: what a model relies on, found by shuffling some of its features between windows."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from imuforge_codegen.arrays import Table
from imuforge_codegen.model import Model

MOST_WINDOWS = 1000


@dataclass(frozen=True)
class Importance:
    """The importance of each feature, sensor, kind of sensor and position, as a fraction, largest first.

    For a sensor, kind or position, it is of the decisions that change. One feature among many changes hardly any, so
    for a feature it is of the winning class's mean lead in score that is lost.
    """

    features: dict[str, float]
    sensors: dict[str, float]
    kinds: dict[str, float]
    positions: dict[str, float]


def permutation_importance(model: Model, table: Table, seed: int) -> Importance:
    rng = np.random.default_rng(seed)
    table = table[rng.permutation(len(table))[:MOST_WINDOWS]]
    donors, rows = np.roll(table, 1, axis=0), np.arange(len(table))
    winners = model.head.scores(table).argmax(axis=1)

    def shuffled(columns: list[int]) -> tuple[float, float]:
        """The winners' mean lead, and the share of them that lose."""
        mixed = table.copy()
        mixed[:, columns] = donors[:, columns]
        scores = model.head.scores(mixed).astype(np.float64)
        changed, own = np.mean(scores.argmax(axis=1) != winners), scores[rows, winners]
        scores[rows, winners] = -np.inf
        return float(np.mean(own - scores.max(axis=1))), float(changed)

    def by(groups_of: Callable[[str], str]) -> dict[str, float]:
        reads = [set(map(groups_of, feature.sensors)) for feature in model.features]
        groups = dict.fromkeys(groups_of(sensor.name) for sensor in model.inputs.sensors)
        return _ranked((g, shuffled([n for n, own in enumerate(reads) if g in own])[1]) for g in groups)

    lead = shuffled([])[0]
    lost = ((f.name, (lead - shuffled([n])[0]) / (lead or 1)) for n, f in enumerate(model.features))
    return Importance(_ranked(lost), by(str), by(lambda name: name.split(".")[1]), by(lambda name: name.split(".")[0]))


def _ranked(shares: Iterable[tuple[str, float]]) -> dict[str, float]:
    return dict(sorted(shares, key=lambda item: -item[1]))
