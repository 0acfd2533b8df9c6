"""`predict` warns of a sensor that sits another way than in training, and names the turn that mends it."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import imuforge
from imuforge.hardware.boards import load_board
from imuforge.learning.askew import TURNS
from support import askew, made_up, shared
from support.fake_device import Listener

pytestmark = pytest.mark.slow


def warnings_on(model, recordings):
    imuforge.predict(model, recordings, reporter=(listener := Listener()))
    return [message for message in listener.warned if "sits another way" in message]


def test_every_turn_that_moves_gravity_is_warned_of_and_named():
    for axes in TURNS:
        named = [re.findall(r'axes = "(.*)"', message) for message in warnings_on(askew.model(), askew.worn(axes))]
        assert named == ([] if axes.endswith(",z") else [[axes]])


def test_a_turn_is_named_as_a_board_file_takes_it(tmp_path):
    assert len(TURNS) == 24 and (TURNS["-y,x,z"] @ [1, 2, 3]).tolist() == [-2, 1, 3]
    for axes in TURNS:
        board = load_board(made_up.write(tmp_path / "turned.toml", f'base = "esp32"\naxes = "{axes}"'))
        assert board.imu[0].parts[0].axes == axes


@pytest.mark.parametrize(
    ("mounting", "degrees", "warned"),
    [("strapped", 32, False), ("strapped", 50, True), ("fixed", 15, False), ("fixed", 32, True), ("any", 180, False)],
)
def test_the_limit_suits_the_mounting(mounting, degrees, warned):
    matrix = Rotation.from_euler("x", degrees, degrees=True).as_matrix()
    assert len(warnings_on(askew.model(mounting=mounting), askew.worn(matrix))) == warned


def test_a_moment_in_an_odd_posture_raises_nothing_and_a_turn_midway_names_its_file():
    (walk, _), (odd, run) = askew.worn(), askew.worn("y,z,x")
    moment = replace(walk, samples=np.vstack([walk.samples, odd.samples[:200], walk.samples]))
    assert not warnings_on(askew.model(), [moment])
    (message,) = warnings_on(askew.model(), [walk, run])
    assert "wrist sits another way in new/run/0.csv than" in message and '"y,z,x"' in message


def test_short_clips_are_judged_together():
    clips = [replace(each, samples=each.samples[:110]) for each in askew.worn("y,z,x") * 2]
    assert not warnings_on(askew.model(), clips[:1]) and warnings_on(askew.model(), clips)


def test_no_turn_is_named_if_the_motion_is_symmetric_or_absent(model, recordings):
    still = replace(recordings[0], samples=np.float32(np.tile([9.8, 0, 0, 0, 0, 0], (500, 1))))
    for odd in ([askew.turned(each, "y,z,x") for each in made_up.study(subjects=["new"], labels=["rest"])], [still]):
        (message,) = warnings_on(model, odd)
        assert "axes" not in message and "--mounting any" in message


def test_walking_with_the_sensor_on_its_side_does_not_pass_for_lying():
    def make(rng, label):
        return rng.normal([9.8, 0, 0, 0, 0, 0], 0.1, (400, 6)) if label == "lie" else askew.lopsided(rng, label)

    model = shared.trained(made_up.from_samples(make, ("lie", "walk"), made_up.WRIST), model="lda", jobs=1)
    assert not warnings_on(model, made_up.from_samples(make, ("lie", "walk"), made_up.WRIST, ["new"], seed=1))
    assert warnings_on(model, askew.worn("y,z,x"))


def test_an_accelerometer_that_feels_no_gravity_has_no_orientation():
    weightless = made_up.body({"wrist.acc": ["kick"]}, labels=("rest", "kick"))
    assert shared.trained(weightless, model="lda", jobs=1).orientations == ()
