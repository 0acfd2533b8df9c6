"""Where one answer is plainly right, training takes it and says so."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import imuforge
from imuforge import TrainOptions
from imuforge.learning.data.inputs import choose_inputs
from imuforge.reporter import Collector
from support import made_up
from support.exports import G, lines, put


@pytest.mark.parametrize(
    ("options", "hop", "window"),
    [({"window_s": 1.6}, 20, 40), ({"window_s": 0.4}, 10, 10), ({"window_s": 2, "hop_s": 0.42}, 10, 50)],
)
def test_the_hop_becomes_the_nearest_that_divides_the_window(recordings, options, hop, window):
    inputs = choose_inputs(recordings, pickle.loads(pickle.dumps(TrainOptions(**options))), noted := Collector())
    assert (inputs.hop, inputs.window) == (hop, window)
    assert noted.messages[0].endswith(f"the nearest that does, {hop / 25:g} s")


def test_another_window_starts_again_from_the_hop_that_was_asked_for():
    assert replace(TrainOptions(window_s=1.6), window_s=4).hop_s == 1


@pytest.mark.slow
def test_arduino_gesture_captures_give_a_score_with_only_their_rate(tmp_path):
    rng = np.random.default_rng(0)

    def capture(pace_hz, size):
        takes = (made_up.motion(rng, pace_hz, size, 1, 119) for _ in range(10))
        return "aX,aY,aZ,gX,gY,gZ\n" + "".join(lines("", t[:, :3] / G, np.degrees(t[:, 3:])) + "\n" for t in takes)

    put(tmp_path, {"punch.csv": capture(5, 6.0), "flex.csv": capture(1.5, 2.0)})
    data = imuforge.DataPath(tmp_path, imuforge.ReadOptions(rate_hz=119))
    scores = imuforge.evaluate(data, TrainOptions(model="lda", jobs=1), reporter=Collector())
    assert (scores.split, scores.labels, scores.accuracy) == ("time", ["flex", "punch"], 1)


@pytest.mark.slow
def test_short_recordings_of_one_person_are_scored_with_a_shorter_window():
    recordings = made_up.study(subjects=["a"], seconds=12)
    scored = imuforge.evaluate(recordings, TrainOptions(model="lda", jobs=1), reporter=(noted := Collector()))
    assert scored.accuracy > 0.9
    assert any("the score is for --window 1;" in message for message in noted.messages)
