"""`select`, on made-up bodies where it is known which sensors tell which activities apart."""

from itertools import combinations

import numpy as np
import pytest

import imuforge
from imuforge import ImuforgeError, TrainOptions
from imuforge.learning.placement.picking import optimism, pick
from support import made_up

BODY = made_up.body({"leg.acc": ["kick"], "leg.gyro": [], "arm.acc": [], "arm.gyro": ["wave"], "hip.acc": []})


@pytest.fixture(scope="module")
def found():
    return imuforge.select(BODY)


def places(option):
    return frozenset(sensor.partition(".")[0] for sensor in option.sensors)


@pytest.mark.slow
def test_it_picks_just_the_sensors_that_matter(found):
    assert (found.recommended.sensors, found.recommended.positions) == (["leg.acc", "arm.gyro"], 2)
    assert found.recommended.accuracy > 0.97
    assert (found.search, found.split) == ("exhaustive", "subject")


@pytest.mark.slow
def test_every_set_of_positions_is_scored(found):
    every = {frozenset(chosen) for size in (1, 2, 3) for chosen in combinations(["leg", "arm", "hip"], size)}
    assert set(map(places, found.options)) == every


@pytest.mark.slow
def test_a_removal_names_the_activities_that_it_hurts(found):
    (leg,) = (option for option in found.options if option.sensors == ["leg.acc", "leg.gyro"])
    assert leg.removal.removed == ["arm.acc", "arm.gyro"]
    assert set(leg.removal.hurts) == {"rest", "wave"}
    assert leg.removal.loss == pytest.approx(1 / 3, abs=0.1)


@pytest.mark.slow
def test_the_picks_figures_are_those_of_training_it_independently(found):
    best, scores = found.recommended, imuforge.evaluate(BODY, found.train_options)
    size = imuforge.footprint(imuforge.train(BODY, found.train_options))
    assert (best.uncorrected_accuracy, best.per_subject) == (scores.accuracy, scores.per_subject)
    assert (best.flash, best.ram) == (size.flash, size.ram)
    assert best.accuracy == best.uncorrected_accuracy - found.optimism


@pytest.mark.slow
def test_the_front_is_compiled_and_nothing_lighter_beats_it(found):
    front = [option for option in found.options if option.on_front]
    assert found.recommended in front and all(option.compiled for option in front)
    assert not [option for option in front if option.positions == 3]


@pytest.mark.slow
def test_a_wide_margin_settles_for_one_sensor():
    assert len(imuforge.select(BODY, within=0.45).recommended.sensors) == 1


@pytest.mark.slow
def test_requirements_and_exclusions_hold_for_every_option():
    options = imuforge.select(BODY, require=["hip"], exclude=["gyro"]).options
    assert {tuple(option.sensors) for option in options} == {
        ("hip.acc",),
        ("leg.acc", "hip.acc"),
        ("arm.acc", "hip.acc"),
        ("leg.acc", "arm.acc", "hip.acc"),
    }
    options = imuforge.select(BODY, require=["gyro"], exclude=["hip", "arm.gyro"]).options
    assert all("leg.gyro" in option.sensors for option in options)


@pytest.mark.slow
def test_a_lower_rate_and_a_shorter_window_are_taken_where_they_lose_nothing():
    found = imuforge.select(BODY, exclude=["hip"], rates_hz=[10], windows_s=[2])
    assert {(option.rate_hz, option.window_s) for option in found.options} == {(25, 4), (25, 2), (10, 4), (10, 2)}
    inputs = imuforge.train(BODY, found.train_options).inputs
    assert (inputs.rate_hz, inputs.window) == (10, 20)


@pytest.mark.slow
def test_a_lower_rate_is_refused_where_it_loses_the_difference():
    def humming(rng, label):
        hum = np.sin(2 * np.pi * (9 if label == "drill" else 11) * np.arange(500) / 25 + rng.uniform(0, 6))
        return 0.3 * hum[:, None] + rng.normal(0, 0.3, (500, 3))

    found = imuforge.select(made_up.from_samples(humming, ["drill", "saw"]), rates_hz=[5])
    assert found.recommended.rate_hz == 25
    assert found.options[0].rate_hz == 5 and found.options[0].removal.loss > 0.2


@pytest.mark.slow
def test_beyond_eight_positions_the_search_is_greedy():
    shakes = {f"at{number}.acc": {3: ["kick"], 7: ["wave"]}.get(number, []) for number in range(9)}
    found = imuforge.select(made_up.body(shakes, subjects=["p1", "p2", "p3"]), TrainOptions(model="lda"))
    assert (found.search, len(found.options)) == ("greedy", 9 * 10 // 2)
    assert found.recommended.sensors == ["at3.acc", "at7.acc"]


@pytest.mark.slow
def test_one_person_is_scored_on_later_time():
    found = imuforge.select(made_up.body({"leg.acc": ["kick"], "arm.acc": []}, ["rest", "kick"], 90, subjects=["me"]))
    assert (found.split, found.recommended.sensors) == ("time", ["leg.acc"])


def test_too_few_windows_to_compare_on_are_refused():
    with pytest.raises(ImuforgeError, match="the 6 windows of rest, run, walk are too few to compare"):
        imuforge.select(made_up.study(subjects=["p1"], seconds=5))


def test_the_correction_takes_off_most_of_a_winners_luck():
    rng, rank, tested = np.random.default_rng(0), np.zeros(30, dtype=int), np.full((30, 8), 1000)
    luck, corrections = [], []
    for seed in range(12):
        right = np.rint(rng.normal(800, 50, tested.shape)).astype(int)  # thirty options, all truly at 80%
        accuracies = right.mean(axis=1) / 1000
        luck.append(accuracies[pick(accuracies, rank, 0)] - 0.8)
        corrections.append(optimism(right, tested, rank, 0, seed))
    assert np.mean(luck) > 0.03
    assert np.mean(luck) - np.mean(corrections) == pytest.approx(0, abs=0.015)


def test_a_clear_winner_is_not_marked_down():
    right = np.rint(np.random.default_rng(0).normal([[950], [600], [600]], 20, (3, 8))).astype(int)
    assert optimism(right, np.full((3, 8), 1000), np.zeros(3, dtype=int), 0.02, seed=0) < 0.001
