"""`evaluate`: its folds, its scores, and that nothing leaks into them."""

from dataclasses import replace

import numpy as np
import pytest

import imuforge
from imuforge import DataWarning, ImuforgeError, Reporter, TrainOptions
from imuforge.learning.data.corpus import to_corpus
from imuforge.learning.data.folds import SPLITS
from imuforge.learning.data.labelled import Labelled
from imuforge.learning.heads import METHODS
from support import made_up


@pytest.mark.slow
@pytest.mark.parametrize("head", METHODS)
def test_quantising_costs_at_most_half_a_point_on_real_recordings(smartwatch, head):
    scores = imuforge.evaluate(smartwatch, TrainOptions(model=head, subjects=[f"person0{n}" for n in range(1, 7)]))
    assert scores.accuracy > 0.65
    assert scores.float_accuracy - scores.accuracy <= 0.005


@pytest.mark.slow
def test_a_persons_score_is_that_of_a_model_trained_without_them(smartwatch):
    people = ["person01", "person02", "person03"]
    scores = imuforge.evaluate(smartwatch, TrainOptions(subjects=people))
    model = imuforge.train(smartwatch, TrainOptions(subjects=people[1:]))
    predictions = imuforge.predict(model, [r for r in smartwatch if r.subject == people[0]])
    right = np.mean([prediction.recording.split("/")[1] == prediction.label for prediction in predictions])
    assert scores.per_subject[people[0]] == right < 1


@pytest.mark.slow
def test_shuffled_labels_score_at_chance_on_unseen_people_but_not_on_a_random_split(smartwatch):
    labels = np.random.default_rng(0).permutation([recording.label for recording in smartwatch]).tolist()
    shuffled = [replace(recording, label=label) for recording, label in zip(smartwatch, labels, strict=True)]
    assert imuforge.evaluate(shuffled, TrainOptions(model="auto")).accuracy == pytest.approx(1 / 7, abs=0.07)
    with pytest.warns(DataWarning, match="a random split leaks"):
        assert imuforge.evaluate(shuffled, split="random").accuracy > 0.3


@pytest.mark.slow
def test_the_scores_follow_from_the_confusion_matrix():
    scores = imuforge.evaluate(made_up.body({"leg.acc": ["kick"]}))
    confusion = np.array(scores.confusion)
    right, true, decided = confusion.diagonal(), confusion.sum(axis=1), confusion.sum(axis=0)
    chance = true @ decided / scores.windows**2
    assert list(scores.per_class.values()) == pytest.approx(right / true)
    assert list(scores.per_class_precision.values()) == pytest.approx(right / decided)
    assert scores.macro_f1 == pytest.approx(np.mean(2 * right / (true + decided)))
    assert scores.kappa == pytest.approx((scores.accuracy - chance) / (1 - chance))
    assert np.mean(list(scores.per_subject.values())) == pytest.approx(scores.accuracy)
    (pair,) = scores.most_confused
    assert (pair.labels, pair.windows) == (("rest", "wave"), scores.windows - right.sum())
    assert pair.share == pair.windows / true[1:].sum()


@pytest.mark.slow
def test_a_class_missing_from_a_fold_shifts_no_other_label():
    recordings = [r for r in made_up.study(("3", "7", "42")) if r.label != "3" or r.subject == "p1"]
    with pytest.warns(DataWarning, match="only p1 has the class '3'"):
        scores = imuforge.evaluate(recordings)
    assert scores.per_class == {"3": 0, "42": 1, "7": 1}
    assert np.sum(scores.confusion) == scores.windows == 7 * 17
    assert scores.accuracy == pytest.approx(np.trace(scores.confusion) / scores.windows)


def test_a_split_in_time_leaves_a_whole_window_between_training_and_test():
    corpus = to_corpus(Labelled(made_up.study(subjects=["p1"], seconds=60)), TrainOptions(), Reporter())
    (fold,) = SPLITS["time"](corpus, 0, Reporter())
    for run in range(3):
        last_trained = fold.train[corpus.index.runs[fold.train] == run].max()
        first_tested = fold.test[corpus.index.runs[fold.test] == run].min()
        assert first_tested - (last_trained + 4) == 4  # in hops, from the end of one to the start of the other


@pytest.mark.slow
def test_one_person_cannot_be_left_out():
    alone = made_up.study(subjects=["p1"], seconds=60)
    with pytest.raises(ImuforgeError, match="use --split time"):
        imuforge.evaluate(alone, split="subject")
    with pytest.warns(imuforge.DataWarning, match="p1 is the only subject, so the score is on later time"):
        scores = imuforge.evaluate(alone)
    assert (scores.split, scores.accuracy) == ("time", 1)


def test_a_fold_with_one_class_to_train_on_is_refused():
    with pytest.raises(ImuforgeError, match="leaving out p1 leaves one class only"):
        imuforge.evaluate(made_up.study(("a", "b"), ["p1"]) + made_up.study(("a",), ["p2"]))
