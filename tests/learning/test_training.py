"""`train` from end to end: seeds, labels, sensors, rates and windows."""

from dataclasses import replace

import numpy as np
import pytest

import imuforge
from imuforge import DataWarning, ImuforgeError, Sensor, TrainOptions
from imuforge.learning.heads import METHODS
from imuforge_codegen import model_json
from support import made_up


@pytest.mark.slow
@pytest.mark.parametrize("head", METHODS)
def test_the_same_data_and_seed_give_the_same_bytes(recordings, head):
    first, second = (imuforge.train(recordings, TrainOptions(model=head, seed=3)) for _ in range(2))
    assert model_json.dumps(first) == model_json.dumps(second)


@pytest.mark.slow
def test_the_seed_matters_to_a_forest(recordings):
    assert len({imuforge.train(recordings, TrainOptions(model="forest", seed=seed)).hash for seed in (1, 2)}) == 2


@pytest.mark.slow
@pytest.mark.parametrize("head", METHODS)
@pytest.mark.parametrize("labels", [("42", "7", "3"), ('é "x"', "b c")])
def test_each_head_returns_the_labels_that_it_was_given(head, labels):
    model = imuforge.train(made_up.study(labels), TrainOptions(model=head))
    unseen = made_up.study(labels, ["p9"], seed=1)
    right = [p.recording == f"p9/{p.label}/1.csv" for p in imuforge.predict(model, unseen)]
    assert np.mean(right) > 0.9


@pytest.mark.slow
@pytest.mark.parametrize("head", METHODS)
def test_classes_that_never_vary_are_still_told_apart(head):
    still = [
        replace(recording, samples=np.full_like(recording.samples, len(recording.label)))
        for recording in made_up.study(("a", "bb", "ccc"))
    ]
    assert imuforge.evaluate(still, TrainOptions(model=head)).accuracy == 1


def test_data_with_nothing_to_learn_is_refused(recordings):
    with pytest.raises(ImuforgeError, match="no feature differs"):
        imuforge.train([replace(recording, samples=np.ones_like(recording.samples)) for recording in recordings])


@pytest.mark.slow
def test_sensors_are_chosen_by_position_or_singly_in_the_order_given(recordings):
    def frame(*names):
        return [sensor.name for sensor in imuforge.train(recordings, TrainOptions(sensors=names)).inputs.sensors]

    assert frame("wrist") == ["wrist.acc", "wrist.gyro"]
    assert frame("wrist.gyro", "wrist") == ["wrist.gyro", "wrist.acc"]


@pytest.mark.slow
def test_the_rate_is_the_lowest_recorded_as_a_round_number():
    mixed = made_up.study(subjects=["p1"], rate_hz=99.57) + made_up.study(subjects=["p2"], rate_hz=421.4)
    inputs = imuforge.train(mixed).inputs
    assert (inputs.rate_hz, inputs.window, inputs.hop) == (100, 400, 100)


def test_a_phones_full_rate_is_kept_with_a_word_on_its_cost():
    with pytest.warns(DataWarning) as said:
        imuforge.train(made_up.study(subjects=["p1"], seconds=6, rate_hz=400), TrainOptions(model="lda"))
    assert any("400 Hz" in str(each.message) and "--rate 50" in str(each.message) for each in said)


@pytest.mark.slow
@pytest.mark.parametrize("rate_hz", [104, 119, 256, 12.5])
def test_a_sensors_exact_rate_is_kept(rate_hz):
    assert imuforge.train(made_up.study(subjects=["p1"], seconds=6, rate_hz=rate_hz)).inputs.rate_hz == rate_hz


@pytest.mark.slow
def test_a_hop_that_is_no_whole_number_of_samples_is_reported(recordings):
    with pytest.warns(DataWarning, match="the hop is 0.96 s and the window 3.84 s"):
        imuforge.train(recordings, TrainOptions(rate_hz=12.5))


@pytest.mark.slow
def test_recordings_with_and_without_gravity_are_never_mixed(recordings):
    kinds = {"p1": "acc", "p2": "linacc", "p3": "acc"}
    mixed = [replace(r, sensors=(Sensor("phone", kinds[r.subject]),), samples=r.samples[:, :3]) for r in recordings]
    with pytest.raises(ImuforgeError, match="acc includes gravity and linacc does not"):
        imuforge.train(mixed)
    with pytest.warns(DataWarning, match="none of the model's sensors: p2/rest"):
        scores = imuforge.evaluate(mixed, TrainOptions(sensors=["phone.acc"]))
    assert list(scores.per_subject) == ["p1", "p3"]


def test_the_same_recording_in_any_declared_unit_or_column_order_gets_the_same_decisions(tmp_path, model):
    (recording,) = made_up.study(["rest", "walk"], ["p9"], seed=1)[1:]
    time_s = np.arange(len(recording.samples)) / 25

    def decisions(unit, factor, order):
        names = [f"wrist.acc.{axis} ({unit})" for axis in "xyz"] + [f"wrist.gyro.{axis}" for axis in "xyz"]
        columns = recording.samples.T.astype(float) / np.repeat([factor, 1], 3)[:, None]
        text = made_up.table(",".join(["time_s", *np.array(names)[order]]), time_s, *columns[order])
        return imuforge.predict(model, made_up.write(tmp_path / "r.csv", text))

    in_si = decisions("m/s^2", 1, [0, 1, 2, 3, 4, 5])
    assert decisions("g", 9.80665, [5, 0, 3, 2, 4, 1]) == decisions("mg", 0.00980665, [3, 4, 5, 0, 1, 2]) == in_si


def test_windows_span_a_change_of_label_but_not_a_gap(tmp_path, model):
    samples = made_up.study(seconds=18)[1].samples
    time_s = np.r_[0:150, 250:550] / 25
    header = ",".join(["time_s", *model.inputs.channels, "label"])
    path = made_up.write(tmp_path / "r.csv", made_up.table(header, time_s, *samples.T, ["a"] * 275 + ["b"] * 175))
    windows = [(prediction.start_s, prediction.end_s) for prediction in imuforge.predict(model, path)]
    assert windows == [(start, start + 4) for start in (0, 1, 2, *range(10, 19))]
