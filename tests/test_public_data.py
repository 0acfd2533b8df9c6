"""The readers and the headline figures, on the public data sets."""

from collections import Counter

import numpy as np
import pytest

import imuforge
from imuforge import ImuforgeError, TrainOptions
from imuforge.hardware.boards import load_board
from support.repl_board import repl_board

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def dsa(public_data):
    return imuforge.read_recordings(public_data("dsa"))


def test_dsa_loses_its_padding_and_nothing_else(dsa):
    assert sum(len(recording.samples) for recording in dsa) == 19 * 8 * 60 * 125 - 278 * 25
    assert all(recording.samples.any(axis=1).all() for recording in dsa)
    assert len({(recording.subject, recording.label) for recording in dsa}) == 19 * 8


def test_dsa_from_the_right_leg_reaches_its_accuracy_on_unseen_people(dsa):
    scores = imuforge.evaluate(dsa, TrainOptions(sensors=["RL"]))
    assert len(scores.per_subject) == 8
    assert scores.accuracy >= 0.9
    assert scores.float_accuracy - scores.accuracy <= 0.005


def test_dsa_from_the_right_leg_validates_within_its_instructions_and_fits_a_nano(dsa, tmp_path):
    model = imuforge.train(dsa, TrainOptions(sensors=["RL"]))
    first_ten_seconds = [
        imuforge.Recording(r.source, r.subject, r.label, r.rate_hz, r.sensors, r.samples[:250])
        for r in dsa
        if r.subject == "p2"
    ]
    validation = imuforge.validate(model, first_ten_seconds, emulate="microbit")
    assert (validation.windows, validation.mismatches) == (19 * 7, 0)
    assert validation.instructions <= 100_000

    (tmp_path / "notes.txt").write_bytes(bytes(12_000))  # the room that is to be left for the user
    with repl_board(load_board("nano33ble"), tmp_path) as port:
        assert all(imuforge.flash(each, "nano33ble", port=port).verified for each in (None, model, model))
        validation = imuforge.validate(model, first_ten_seconds, port=port)
    assert (validation.windows, validation.mismatches) == (19 * 7, 0)


def test_pamap2_fills_its_short_dropouts_and_splits_at_the_long_one(public_data):
    recordings = imuforge.read_recordings(public_data("pamap2/Protocol/subject109.dat"))
    assert {(r.subject, r.label, r.rate_hz) for r in recordings} == {("109", None, 100), ("109", "rope jumping", 100)}
    assert sum(len(recording.samples) for recording in recordings) == 8477 - 18
    chest = next(sensor for sensor in recordings[0].sensors if sensor.name == "chest.acc")
    assert np.median(np.linalg.norm(recordings[0].axes(chest), axis=1)) == pytest.approx(9.8, abs=0.5)


def test_phone_recordings_keep_their_rates_and_their_gravity_apart(public_data):
    found = imuforge.inspect(public_data("phyphox"))
    kinds = Counter((r.source.split("/")[0], r.sensors[0].kind, round(r.rate_hz, -1)) for r in found.recordings)
    assert kinds == {("with-g", "acc", 100): 22, ("with-g", "acc", 420): 10, ("without-g", "linacc", 100): 4}
    assert not [warning for warning in found.warnings if "unit" in warning]
    with pytest.raises(ImuforgeError, match="acc includes gravity"):
        imuforge.train(public_data("phyphox"))


def test_a_phone_in_any_pocket_or_hand_tells_walking_from_jumping(public_data):
    assert imuforge.evaluate(public_data("phyphox/with-g")).accuracy >= 0.93
