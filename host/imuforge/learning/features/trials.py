"""Quick validation of features: select them without one block, and score LDA on that block."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from imuforge_codegen.arrays import Ints

from ..data.moments import discriminant
from ..heads import SHRINKAGES, HeadConfig
from .prices import MOST_FEATURES
from .selection import FeatureRanking, select_features
from .split import TrainingSplit, count_by_unit

SIZES = (16, 32, 48, 64, 96, 128, MOST_FEATURES)
"""The numbers of features that a trial scores."""


class TrialPlan(NamedTuple):
    """A trial to run: a family of features with one block held out, priced for a head."""

    family: str
    block: int
    config: HeadConfig
    most: int = MOST_FEATURES


@dataclass(frozen=True)
class Trial:
    """The features chosen without a block, as columns of the examples, and how LDA on them then did on it.

    `right` counts the windows decided correctly, by shrinkage, size, unit and class.
    """

    ranking: FeatureRanking
    right: Ints


def run_trial(training: TrainingSplit, plan: TrialPlan) -> Trial:
    examples, columns = training.examples, training.examples.families[plan.family]
    pooled = training.pool(columns, without=plan.block)
    head = training.cost(plan.config)
    ranking = select_features(pooled, columns, examples.prices, training.budget, *head, plan.most)
    chosen, test = ranking.features, training.blocks.tests[plan.block]
    standardised = (examples.take(test, columns[chosen]) - pooled.centre[chosen]) / pooled.spread[chosen]
    correlations = pooled.correlations_among(chosen)

    def right(shrinkage: float, size: int) -> Ints:
        weights, biases = discriminant(pooled.means[:, chosen[:size]], correlations[:size, :size], shrinkage)
        decided = pooled.classes[(standardised[:, :size] @ weights.T + biases).argmax(axis=1)]
        return count_by_unit(training, test[decided == examples.index.classes[test]])

    sizes, repeats = np.unique(np.minimum(SIZES, len(chosen)), return_counts=True)
    counts = np.array([[right(shrinkage, size) for size in sizes] for shrinkage in SHRINKAGES])
    return Trial(replace(ranking, features=columns[chosen]), counts.repeat(repeats, axis=1))
