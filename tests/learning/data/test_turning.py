"""Turned windows, and the models and scores that follow from each mounting."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import imuforge
from imuforge import ImuforgeError, Sensor, TrainOptions
from imuforge.learning.data.turning import AS_WORN, FOR_TRAINING, SINGLY, turn
from imuforge.learning.features.candidates import candidates
from imuforge.recordings.counts import with_default_scale
from imuforge_codegen.inputs import Inputs
from support import made_up, shared

NINE = tuple(Sensor("leg", kind) for kind in ("acc", "gyro", "mag"))
INPUTS = Inputs(sensors=tuple(map(with_default_scale, NINE)), rate_millihz=25_000, window=8, hop=4)
WINDOWS = np.random.default_rng(0).normal([0, 0, 9000, *[0] * 6], 3000, (300, 8, 9)).astype(np.int16)


def rotations(disturbance, sensor):
    """Recovered from the samples, by SciPy."""
    turned, axes = turn(WINDOWS, np.arange(300), "run", INPUTS, disturbance), slice(3 * sensor, 3 * sensor + 3)
    found = [Rotation.align_vectors(a[:, axes] * 1.0, b[:, axes] * 1.0) for a, b in zip(turned, WINDOWS, strict=True)]
    assert max(residual for _, residual in found) < 3
    return Rotation.concatenate([rotation for rotation, _ in found])


def test_a_tilt_turns_all_of_a_positions_sensors_by_30_degrees_about_one_random_axis():
    acc, gyro = (rotations(SINGLY["tilted"], sensor).as_rotvec(degrees=True) for sensor in (0, 1))
    assert np.linalg.norm(acc, axis=1) == pytest.approx(30, abs=0.05)
    assert gyro == pytest.approx(acc, abs=0.05)
    assert acc.std(axis=0) == pytest.approx(30 / 3**0.5, rel=0.1)


def test_training_covers_every_angle_up_to_the_limit_and_any_way_up_covers_all():
    angles = np.degrees(rotations(FOR_TRAINING["strapped"], 0).magnitude())
    assert angles.min() < 2 and 40 < angles.max() <= 45
    assert np.abs(rotations(AS_WORN["any"], 0).as_matrix().mean(axis=0)).max() < 0.12


def test_a_heading_turns_the_magnetometer_alone_and_about_gravity():
    assert rotations(SINGLY["heading"], 0).magnitude().max() < 1e-6
    turns, up = rotations(SINGLY["heading"], 2), WINDOWS[:, :, :3].mean(axis=1)
    assert turns.apply(up) == pytest.approx(up, abs=5)
    assert np.degrees(turns.magnitude()).mean() == pytest.approx(90, abs=10)


def test_a_windows_turn_does_not_depend_on_which_others_are_taken():
    hops = np.arange(300)
    every, some = (turn(WINDOWS[rows], hops[rows], "run", INPUTS, AS_WORN["strapped"]) for rows in (hops, hops[7:99:3]))
    np.testing.assert_array_equal(every[7:99:3], some)


def test_each_mounting_is_offered_only_what_holds_for_it():
    strapped, any_way, fixed = (candidates(INPUTS, mounting) for mounting in ("strapped", "any", "fixed"))
    assert all(feature.is_invariant for feature in any_way) and set(any_way) < set(strapped)
    assert all(feature.is_invariant for feature in strapped if "leg.mag" in feature.sensors)
    assert not any(feature.span or feature.signals[0] == "leg.acc" for feature in fixed)


def swinging(rng, label):
    """A steep and a shallow swing, for which the sensor also happens to lean 20 degrees apart."""
    angle, lean = np.radians({"steep": (25, 10), "shallow": (65, -10)}[label])
    swing = rng.normal(0, 1, (500, 1)) * [np.sin(angle), 0, np.cos(angle)] + rng.normal([0, 0, 9.8], 0.2, (500, 3))
    return Rotation.from_euler("x", lean).apply(swing)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("mounting", "degrees", "holds"), [("strapped", 30, True), ("any", 120, True), ("fixed", 30, False)]
)
def test_a_model_holds_when_the_sensor_is_turned_as_far_as_its_mounting_allows(mounting, degrees, holds):
    model = shared.trained(made_up.from_samples(swinging, ["steep", "shallow"]), mounting=mounting)
    unseen = made_up.from_samples(swinging, ["steep", "shallow"], subjects=["new"], takes=10, seed=1)
    axes = Rotation.random(len(unseen), random_state=0).apply([0, 0, degrees])
    turned = [
        replace(each, samples=np.float32(Rotation.from_rotvec(axis, degrees=True).apply(each.samples)))
        for each, axis in zip(unseen, axes, strict=True)
    ]
    right = np.mean([each.label in each.recording for each in imuforge.predict(model, turned)])
    assert right > 0.97 if holds else right < 0.9


def facing(rng, label):
    """Only the way that the wearer faces tells these apart."""
    field = [20, 0, -40] if label == "north" else [-20, 0, -40]
    return rng.normal([0, 0, 9.8, *field], [0.5] * 3 + [2] * 3, (500, 6))


@pytest.mark.slow
def test_the_heading_flatters_only_a_fixed_model_and_evaluate_shows_it():
    recordings = made_up.from_samples(facing, ["north", "south"], NINE[::2])
    fixed, strapped = (imuforge.evaluate(recordings, TrainOptions(mounting=each)) for each in ("fixed", "strapped"))
    assert fixed.accuracy == fixed.worn_accuracy == 1 and fixed.as_worn["heading"] < 0.7
    assert strapped.accuracy < 0.7 and strapped.as_worn.keys() == {"tilted", "upside_down", "heading"}


@pytest.mark.slow
def test_select_does_not_recommend_a_sensor_that_only_tells_the_heading():
    def with_a_faint_sign(rng, label):
        return facing(rng, label) + np.pad(rng.normal(0, 0.35 * (label == "north"), (500, 3)), ((0, 0), (0, 3)))

    recordings = made_up.from_samples(with_a_faint_sign, ["north", "south"], NINE[::2])
    assert imuforge.select(recordings, TrainOptions(mounting="fixed")).recommended.sensors == ["leg.mag"]
    found = imuforge.select(recordings)
    scores = imuforge.evaluate(recordings, found.train_options)
    assert found.recommended.sensors == ["leg.acc"]
    assert found.recommended.uncorrected_accuracy == scores.worn_accuracy
    assert found.recommended.recorded_accuracy == scores.accuracy - found.optimism


def test_an_unknown_mounting_is_refused():
    with pytest.raises(ImuforgeError, match="choose from strapped, any, fixed"):
        TrainOptions(mounting="glued")
