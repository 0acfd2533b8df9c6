"""Recordings whose label changes, bouts too short for the usual window, the background, and copied people."""

from dataclasses import replace

import numpy as np
import pytest

import imuforge
from imuforge import DataWarning, ImuforgeError, Recording, Reporter, TrainOptions
from imuforge.learning.data.corpus import to_corpus
from imuforge.learning.data.folds import SPLITS
from imuforge.learning.data.labelled import Labelled, read_labelled
from imuforge.learning.data.window_lengths import candidate_windows
from imuforge.learning.scoring.metrics import calibration_error
from imuforge.learning.wearer.smoothing import default_smoothing
from support import made_up

LDA = TrainOptions(model="lda")


def sessions(bouts, repeats=1, subjects=("p1", "p2", "p3"), seed=0):
    """An unbroken session for each person, of (label, seconds) in turn. With no label, they walk."""
    rng, recordings = np.random.default_rng(seed), []
    for subject in subjects:
        start_s = 0.0
        for label, seconds in bouts * repeats:
            samples = made_up.motion(rng, *made_up.MOVES[label or "walk"], seconds, 25)
            recordings.append(Recording(f"{subject}.csv", subject, label, 25.0, made_up.WRIST, samples, start_s))
            start_s += recordings[-1].duration_s
    return recordings


def corpus_of(recordings, **options):
    options = TrainOptions(**options)
    return to_corpus(read_labelled(recordings, options, Reporter()), options, Reporter())


def test_a_window_has_the_label_at_its_centre_and_unlabelled_time_is_left_out():
    index = corpus_of(sessions([("rest", 5), (None, 3), ("run", 6)], subjects=["p1"])).index
    found = [(hop, index.labels[number]) for hop, number in zip(index.hops, index.classes, strict=True)]
    assert found == [(hop, "rest") for hop in range(3)] + [(hop, "run") for hop in range(6, 11)]


def test_predict_decides_the_same_with_or_without_the_labels(model):
    parts = sessions([("rest", 2.6), ("run", 3.2), (None, 5)], 2, ["p9"])
    whole = replace(parts[0], label=None, samples=np.vstack([part.samples for part in parts]))
    assert imuforge.predict(model, parts) == imuforge.predict(model, [whole])


@pytest.mark.slow
def test_stream_accuracy_is_that_of_predict_on_the_unbroken_recording():
    recordings = sessions([("rest", 6.2), ("walk", 4.6), (None, 3), ("run", 5.4)], 3)
    recordings[5] = replace(recordings[5], samples=recordings[5].samples / 40)  # a walk that looks like rest
    options, right = replace(LDA, smooth=True), []
    for subject in ("p1", "p2", "p3"):
        own = [each for each in recordings if each.subject == subject]
        model = imuforge.train([each for each in recordings if each.subject != subject], options)
        for decision in imuforge.predict(model, own):
            truth = [each.label for each in own if each.start_s <= decision.start_s + 2][-1]
            right += [decision.label == truth] * bool(truth)
    scores = imuforge.evaluate(recordings, options)
    assert scores.stream_accuracy == np.mean(right) < 1
    assert not scores.at_changes.spliced and scores.at_changes.changes == 3 * 5


@pytest.mark.slow
def test_clips_have_no_stream_accuracy_and_a_baseline_of_their_commonest_class(recordings):
    scores = imuforge.evaluate(recordings + made_up.study(["rest"], seconds=71, seed=1), LDA)
    assert scores.stream_accuracy is None and scores.has_rare_classes
    assert scores.baseline == (17 + 68) / (3 * 17 + 68)


@pytest.mark.slow
def test_smoothing_is_weakened_for_short_bouts_so_that_it_costs_no_accuracy():
    recordings = sessions([("rest", 4), ("run", 4), ("walk", 4)], 6)
    options = replace(LDA, smooth=True, window_s=4)
    assert imuforge.train(recordings, options).smoothing.change < default_smoothing(4).change
    changes = imuforge.evaluate(recordings, options).at_changes
    assert changes.smoothed.accuracy >= changes.unsmoothed.accuracy - 0.02


def test_a_split_in_time_keeps_a_streams_tests_away_from_every_class_that_is_trained_on():
    corpus = corpus_of(sessions([("rest", 60), ("run", 60)], subjects=["p1"]))
    (fold,) = SPLITS["time"](corpus, 0, Reporter())
    assert np.abs(fold.test[:, None] - fold.train).min() == 8 and len(set(corpus.index.classes[fold.test])) == 2


@pytest.mark.parametrize(
    ("recordings", "options", "windows"),
    [
        (made_up.study(), {}, [100]),
        (made_up.study(["a", "b"]) + made_up.study(["c"], seconds=1.7), {}, [36, 24, 16]),
        (sessions([("rest", 9), ("run", 1.2)], 3), {}, [48, 36, 24]),
        (sessions([("rest", 9), ("run", 1.2)], 3), {"hop_s": 0.4}, [50, 30, 20]),
        (sessions([("rest", 9), ("run", 1.2)], 3), {"window_s": 4}, [100]),
        (made_up.study(seconds=0.12), {}, [100]),
    ],
    ids=["long bouts", "one short class", "a stream", "a given hop", "a given window", "nothing fits"],
)
def test_shorter_windows_are_tried_only_where_the_default_is_too_long(recordings, options, windows):
    tried = candidate_windows(Labelled(recordings), TrainOptions(**options))
    assert [round(each.window_s * 25) for each in tried] == windows


def swipe(rng, label):
    """The same push and stop, in either order."""
    push = 4 * np.sin(np.linspace(0, 2 * np.pi, 25))[:: 1 if label == "left" else -1]
    return rng.normal([0, 0, 9.8], 0.2, (25, 3)) + push[:, None] * [1, 0, 0]


@pytest.mark.slow
def test_brief_takes_get_a_window_that_fits_and_their_order_tells_them_apart():
    recordings = made_up.from_samples(swipe, ["left", "right"], takes=10)
    with pytest.warns(DataWarning, match=r"too short for the usual 4 s window, so it is .* chosen by validation"):
        assert imuforge.evaluate(recordings, LDA).worn_accuracy > 0.97
    assert imuforge.evaluate(recordings, replace(LDA, mounting="fixed", window_s=1)).accuracy < 0.75


@pytest.mark.slow
def test_the_background_takes_labels_or_unlabelled_time():
    recordings = sessions([("rest", 12), (None, 12), ("run", 12)])
    assert corpus_of(recordings).index.labels == ["rest", "run"]
    model = imuforge.train(recordings, replace(LDA, background=["unlabelled", "rest"]))
    assert model.labels == ("background", "run")
    decided = {each.label for each in imuforge.predict(model, made_up.study(["rest", "walk"], ["p9"], seed=1))}
    assert decided == {"background"}


def test_a_background_that_no_recording_has_is_refused(recordings):
    with pytest.raises(ImuforgeError, match="no recording is 'other'; give --background some of rest, run, walk"):
        imuforge.train(recordings, TrainOptions(background=["other"]))


def copied(recordings, subject, name):
    own = [each for each in recordings if each.subject == subject]
    return [replace(each, subject=name, source=each.source.replace(subject, name)) for each in own]


@pytest.mark.slow
def test_people_who_share_samples_share_a_fold_and_the_figure_says_so():
    one, other = made_up.study(["a", "b"], ["p1"]), made_up.study(["b", "a"], ["p2"], seed=1)
    with pytest.warns(DataWarning, match="duplicated across people"):
        scores = imuforge.evaluate(one + other + copied(one, "p1", "p3") + copied(one, "p1", "p4"), LDA)
    assert scores.accuracy == 0 and len(scores.per_subject) == 4
    assert "no better than always naming" in scores.caveats[0] and "p1/a/1.csv (p1) = p3/a/1.csv" in scores.caveats[1]
    assert "no fold is free of them" in imuforge.evaluate(one + copied(one, "p1", "p3"), LDA).caveats[0]


def test_the_calibration_error_weighs_each_bins_gap_by_its_windows():
    right = np.array([True] * 6 + [False] * 2 + [True, False])
    assert calibration_error(np.array([95] * 8 + [40] * 2), right) == pytest.approx(0.8 * 0.2 + 0.2 * 0.1)
