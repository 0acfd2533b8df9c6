"""The report's figures as worn, on streams, with a background, and on the local page."""

import json
from dataclasses import replace

import numpy as np
import pytest

import imuforge
from imuforge.learning.options import is_default
from imuforge.report.analysis.findings import analyse_training
from imuforge.report.train_flags import train_flags
from imuforge.reporter import Collector
from imuforge.web import schemas, worker
from support import made_up

LDA = imuforge.TrainOptions(model="lda", jobs=1)
PEOPLE = ("a", "b", "c")


def leaning(rng, label):
    """The chest tells the classes apart by a lean of 30 degrees, and the leg by how much it moves."""
    angle = np.radians(30 * (label == "lean"))
    chest = 9.8 * np.array([np.sin(angle), 0, np.cos(angle)]) + rng.normal(0, 0.1, (200, 3))
    return np.hstack([chest, np.array([0, 0, 9.8]) + rng.normal(0, 1 if label == "lean" else 0.1, (200, 3))])


SENSORS = (imuforge.Sensor("chest", "acc"), imuforge.Sensor("leg", "acc"))
LEANING = made_up.from_samples(leaning, ("lean", "stand"), SENSORS, PEOPLE, takes=4)


def sessions(bout_s, labels):
    """One unbroken recording of each person, who goes through the labels three times."""
    rng, moves = np.random.default_rng(0), list(zip(labels, made_up.MOVES.values(), strict=True)) * 3
    return [
        imuforge.Recording(
            f"{who}.csv", who, label, 25.0, made_up.WRIST, made_up.motion(rng, *move, bout_s, 25), at * bout_s
        )
        for who in PEOPLE
        for at, (label, move) in enumerate(moves)
    ]


@pytest.mark.slow
def test_the_search_scores_its_front_as_worn_with_as_recorded_beside_it():
    found = analyse_training(LEANING, LDA, Collector())
    assert [sensor.name for sensor in found.recommended] == ["leg.acc"] and found.search.pick.accuracy > 0.95
    idle_leg = [replace(own, samples=np.hstack([own.samples[:, :3], LEANING[0].samples[:, 3:]])) for own in LEANING]
    pick = analyse_training(idle_leg, LDA, Collector()).search.pick
    assert pick.worn == SENSORS[:1] and pick.accuracy < pick.recorded_accuracy - 0.01


@pytest.mark.slow
def test_a_given_model_is_scored_as_worn_too(write_undrawn):
    model = imuforge.train(LEANING, replace(LDA, sensors=["chest"], mounting="fixed"))
    written, page = write_undrawn(LEANING, imuforge.TrainOptions(jobs=1), using=model)
    scores = written.evaluation
    assert scores.accuracy == written.accuracy == 1 and scores.worn_accuracy == scores.as_worn["tilted"] < 0.9
    assert f"{scores.worn_accuracy:.1%} as worn, on these recordings" in page and "Heading" not in page
    assert "The same activities, with the sensors put on afresh" in written.record_next


@pytest.mark.slow
def test_streams_with_short_bouts_and_a_background(write_undrawn, figures):
    options = replace(LDA, sensors=["wrist.acc"], background=["unlabelled"])
    written, page = write_undrawn(sessions(3, (None, "walk", "run")), options)
    assert written.evaluation.stream_accuracy > 0.8 and "3 activities" in page and "in 3 unbroken stretches" in page
    assert "chosen once, with everyone in view" in page and "stands for unlabelled" in page
    assert [tick.get_text() for tick in figures("Amounts").get_yticklabels()] == ["background", "run", "walk"]


@pytest.mark.slow
def test_a_given_model_takes_a_background(write_undrawn):
    recordings, options = sessions(8, ("sit", "walk", "run")), imuforge.TrainOptions(jobs=1, background=["sit"])
    model = imuforge.train(recordings, replace(options, model="lda", sensors=["wrist.acc"]))
    merged, _ = write_undrawn(recordings, options, using=model)
    assert merged.evaluation.per_class["background"] > 0.8 and merged.evaluation.stream_accuracy == merged.accuracy
    plain, page = write_undrawn(recordings, replace(options, background=[]), using=model)
    assert plain.evaluation.per_class["sit"] == 0 and "give them to --background" in page
    with pytest.raises(imuforge.ImuforgeError, match="no recording is 'nap'"):
        write_undrawn(recordings, replace(options, background=["nap"]), using=model)


def test_flags_keep_a_chosen_window_even_of_the_usual_length():
    assert train_flags(imuforge.TrainOptions()) == []
    chosen = imuforge.TrainOptions(window_s=4.0, mounting="any", background=["-a", "b"])
    assert train_flags(chosen) == ["--mounting", "any", "--background=-a,b", "--window", "4"]


@pytest.mark.parametrize("window", [None, 4])
def test_the_pages_form_leaves_the_window_to_training_unless_it_is_set(window):
    sent = json.dumps(schemas.JobRequest(kind="train", mounting="any", window=window).spec()["options"])
    options = worker._options(**json.loads(sent))
    assert (options.mounting, is_default(options.window_s), is_default(options.hop_s)) == ("any", not window, True)
