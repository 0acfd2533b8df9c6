"""Forward selection of features, and the price list that steers it."""

import numpy as np
import pytest

import imuforge
from imuforge import Reporter, TrainOptions
from imuforge.emulation.emulator_client import measure_cost
from imuforge.learning.data.corpus import to_corpus
from imuforge.learning.data.labelled import Labelled
from imuforge.learning.features.candidates import candidates
from imuforge.learning.features.examples import to_examples
from imuforge.learning.features.prices import CostBudget, CostTally, FeatureCosts
from imuforge.learning.features.selection import select_features
from imuforge.learning.heads import HeadData
from imuforge.learning.training import train_on
from imuforge.learning.workers import INLINE
from imuforge.recordings.counts import to_runs
from imuforge_codegen.c.costs import Cost
from imuforge_codegen.features import KINDS, SENSOR, Feature
from support import built

CLASSES = np.repeat([0, 1, 2], 2000)


def chosen(columns, most):
    """`columns` gives, for each kind of feature, the values that it is supposed to have."""
    kinds, shape = list(columns), built.inputs()
    table = np.column_stack(list(columns.values())).astype(np.int32)
    prices = FeatureCosts([Feature(kind=kind, signals=(built.X,)) for kind in kinds], shape)
    pooled = HeadData(table, CLASSES, np.ones(len(table))).pooled
    order = select_features(
        pooled, np.arange(len(kinds)), prices, CostBudget.of(shape, None, None), Cost(), Cost(), most
    )
    return [kinds[column] for column in order.features]


def telling(which, by, seed):
    return np.random.default_rng(seed).normal(0, 100, len(CLASSES)) + by * np.equal(CLASSES, which)


def test_new_information_is_preferred_to_a_copy():
    strong = telling(0, 400, seed=0)
    assert chosen({"min": strong, "max": strong, "mean": telling(1, 200, seed=1)}, most=2)[1] == "mean"


def test_a_dear_feature_is_taken_only_when_it_is_much_better():
    assert chosen({"median": telling(0, 310, seed=0), "mean": telling(0, 300, seed=1)}, most=1) == ["mean"]
    assert chosen({"median": telling(0, 300, seed=0), "mean": telling(0, 30, seed=1)}, most=1) == ["median"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "more",
    [
        {},
        {"model": "lda", "mounting": "any"},
        {"model": "lda", "mounting": "fixed"},
        {"model": "lda", "rate_hz": 25, "flash": 3000},
        {"model": "lda", "window_s": 2, "ram": 1500},
    ],
    ids=["default", "any way up", "fixed", "flash", "RAM"],
)
def test_estimates_are_near_the_compiled_models_costs(smartwatch, more):
    options = TrainOptions(**more)
    three = [recording for recording in smartwatch if recording.subject <= "person03"]
    examples = to_examples(to_corpus(Labelled(three), options, Reporter()), options, INLINE)
    trained = train_on(examples, np.arange(len(examples.index)), options, INLINE)
    size = imuforge.footprint(trained.model)
    cost = measure_cost(trained.model, to_runs(three, trained.model.inputs, Reporter()))
    assert trained.estimate == pytest.approx((size.flash, size.ram, cost.instructions), rel=0.15)
    assert more or any(SENSOR in KINDS[feature.kind].takes for feature in trained.model.features)


@pytest.mark.slow
@pytest.mark.parametrize(
    "kinds",
    [
        ("mean", "log_abs_mean"),
        ("mean_length", "vertical_mean"),
        ("linearity", "vertical_share"),
        ("alignment", "twist"),
    ],
    ids=" and ".join,
)
def test_features_of_whole_sensors_and_of_spans_add_what_their_prices_say(recordings, kinds):
    shape = built.inputs(kinds=("acc", "gyro"))
    offered, runs = candidates(shape, "strapped"), to_runs(recordings[:3], shape, Reporter())
    shared = [each for each in offered if each.kind in ("mean_crossings", "correlation", "vertical_correlation")]
    added = [each for each in offered if each.kind in kinds]

    def measured(features):
        model = built.model(shape, features, built.ladder(1).head)  # a head whose cost does not grow
        return np.array([imuforge.footprint(model).flash, measure_cost(model, runs).instructions])

    tally = CostTally(FeatureCosts(shared + added, shape))
    totals = [tally.add(column) for column in range(len(shared + added))]
    flash, _, instructions = totals[-1] - totals[len(shared) - 1]
    assert (flash, instructions) == pytest.approx(measured(shared + added) - measured(shared), rel=0.15)
