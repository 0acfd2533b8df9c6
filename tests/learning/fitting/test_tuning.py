"""What `auto` chooses, on data made so that one choice is right."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import imuforge
from imuforge import DataWarning, Reporter, TrainOptions
from imuforge.learning.data.blocks import split_into_blocks
from imuforge.learning.data.corpus import to_corpus
from imuforge.learning.data.labelled import Labelled
from imuforge.learning.features.examples import to_examples
from imuforge.learning.features.trials import SIZES
from imuforge.learning.fitting.tuning import best_features
from imuforge.learning.heads import SHRINKAGES
from imuforge.learning.training import train_on
from imuforge.learning.workers import INLINE
from support import made_up


@pytest.mark.slow
def test_a_head_that_is_not_linear_wins_where_no_line_parts_the_classes():
    def leaning(rng, label):
        return rng.normal([4 * rng.integers(3) + 2 * (label == "odd"), 0, 9], 0.3, (150, 3))

    recordings = made_up.from_samples(leaning, ["even", "odd"], takes=12)
    assert imuforge.evaluate(recordings, TrainOptions(model="lda", mounting="fixed")).accuracy < 0.85
    assert imuforge.evaluate(recordings, TrainOptions(mounting="fixed")).accuracy > 0.95


@pytest.mark.slow
def test_magnitudes_win_where_each_person_turns_the_sensor_their_own_way():
    def bouncing(rng, label):
        bounce = rng.normal(9.8, 1 if label == "walk" else 1.35, (750, 1))
        return bounce * Rotation.random(random_state=rng).apply([0, 0, 1]) + rng.normal(0, 0.05, (750, 3))

    recordings = made_up.from_samples(bouncing, ["walk", "jump"], subjects="abcdef")
    assert all(feature.is_invariant for feature in imuforge.train(recordings).features)
    model = imuforge.train(recordings, TrainOptions(mounting="fixed"))
    assert {signal for feature in model.features for signal in feature.signals} == {"wrist.acc.norm"}


def test_a_default_stands_against_a_lead_from_one_block_but_not_against_a_steady_one():
    def shrinkage_chosen(lead):
        right = np.full((1, len(SHRINKAGES), len(SIZES), 5), 800)
        right[0, 2] += lead
        return best_features(right, np.full(5, 1000))[1]

    assert shrinkage_chosen([100, 0, 0, 0, 0]) == 0
    assert shrinkage_chosen([20, 21, 19, 22, 18]) == 2


@pytest.mark.slow
def test_nothing_of_a_held_out_person_shapes_the_model(smartwatch):
    def model_without_the_first(recordings):
        examples = to_examples(to_corpus(Labelled(recordings), TrainOptions(), Reporter()), TrainOptions(), INLINE)
        return train_on(examples, np.flatnonzero(examples.index.people != 0), TrainOptions(), INLINE).model

    three = [r for r in smartwatch if r.subject <= "person03"]
    altered = [replace(r, samples=-2 * r.samples[:600, ::-1]) if r.subject == "person01" else r for r in three]
    assert model_without_the_first(three) == model_without_the_first(altered)


@pytest.mark.slow
def test_one_persons_choices_are_validated_in_time_with_a_window_between_blocks():
    alone = made_up.study(subjects=["p1"], seconds=90)
    with pytest.warns(DataWarning, match="p1 is the only person recorded, so choices are validated on other stretches"):
        imuforge.train(alone)
    corpus = to_corpus(Labelled(alone), TrainOptions(), Reporter())
    blocks = split_into_blocks(corpus.index, np.arange(len(corpus.index)), corpus.inputs, most=5)
    assert not blocks.by_person and len(blocks.tests) == 4
    for run in range(3):
        hops = [corpus.index.hops[rows[corpus.index.runs[rows] == run]] for rows in blocks.rows]
        assert [later.min() - (earlier.max() + 4) for earlier, later in pairwise(hops)] == [4] * 3


def _with_a_dead_axis(recordings):
    return [replace(r, samples=r.samples * np.float32([1, 1, 1, 1, 0, 1])) for r in recordings]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("recordings", "warning"),
    [
        (made_up.study(subjects=["ann", "bo"]), "only ann and bo are recorded, too few"),
        (made_up.study()[:-1] + made_up.study(["rest", "hop"], ["p3"]), "only p3 has the class 'hop'"),
        (made_up.study(["a", "b"]) + made_up.study(["c"], seconds=5), r"too few windows to validate on .* of c;"),
        (made_up.study(["a", "b"], ["p1"], seconds=6), "the 6 windows of a, b are too few .* the defaults stand"),
        (_with_a_dead_axis(made_up.study()), "wrist.gyro.y: constant"),
    ],
    ids=["two people", "one person's class", "a scarce class", "nothing to validate on", "a constant channel"],
)
def test_thin_data_still_trains_and_is_named(recordings, warning):
    with pytest.warns(DataWarning, match=warning):
        assert len(imuforge.train(recordings).labels) >= 2


@pytest.mark.slow
@pytest.mark.filterwarnings("error::imuforge.DataWarning")
def test_sound_data_gets_no_warning(recordings):
    assert imuforge.evaluate(recordings).accuracy == 1
