"""The figures behind a report."""

from dataclasses import replace

import pytest

import imuforge
from imuforge.report.analysis import cross_validation
from imuforge.report.analysis.findings import analyse_training
from imuforge.reporter import Collector
from support import made_up

pytestmark = pytest.mark.slow

LDA = imuforge.TrainOptions(model="lda", jobs=1)


def test_the_scores_are_evaluates_and_the_model_is_trains():
    # Nothing tells two of the classes apart, so any difference in procedure shows.
    recordings = made_up.body({"wrist.acc": ["kick"]}, seconds=12, subjects=("a", "b", "c"))
    found, scores = analyse_training(recordings, LDA, Collector()), imuforge.evaluate(recordings, LDA)
    assert 0.4 < scores.accuracy < 0.9
    assert found.evaluation == scores
    assert (found.decisions.accuracy, found.decisions.per_subject) == (scores.accuracy, scores.per_subject)
    assert found.decisions.confusion.to_numpy().tolist() == scores.confusion
    assert found.model == imuforge.train(recordings, LDA)


def test_the_sensors_that_move_are_the_ones_to_wear_and_the_ones_that_matter():
    shakes = {"chest.acc": [], "ankle.acc": ["kick"], "wrist.acc": [], "wrist.mag": ["wave"]}
    found = analyse_training(made_up.body(shakes, seconds=12, subjects=("a", "b", "c")), LDA, Collector())
    assert [sensor.name for sensor in found.recommended] == ["ankle.acc", "wrist.mag"]
    assert found.search.pick.accuracy > 0.95 and found.search.without_mag.accuracy < 0.85
    importance = found.importance
    assert {name for name, share in importance.sensors.items() if share > 0.1} == {"ankle.acc", "wrist.mag"}
    assert importance.positions["chest"] < 0.1 < importance.positions["ankle"]
    assert any(name in next(iter(importance.features)) for name in ("ankle.acc", "wrist.mag"))


def test_on_much_data_nothing_is_tuned_and_a_held_out_person_still_changes_no_model(monkeypatch, write_undrawn):
    monkeypatch.setattr(cross_validation, "_MOST_TUNED_VALUES", 0)
    options = replace(LDA, sensors=["wrist.acc"])

    def fold_models(recordings):
        found = analyse_training(recordings, options, Collector())
        assert not found.cv.tuned and len(found.decisions.scored) == 3 * 3 * 17
        return [trained.model for trained in cross_validation.fit_folds(found.cv.folds, cross_validation.INLINE)]

    honest = made_up.study()
    poisoned = [replace(own, samples=-3 * own.samples) if own.subject == "p1" else own for own in honest]
    assert [a == b for a, b in zip(fold_models(honest), fold_models(poisoned), strict=True)] == [True, False, False]
    assert "nothing was tuned" in write_undrawn(honest, options)[1]
