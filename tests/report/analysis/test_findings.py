"""The figures behind a report."""

from dataclasses import replace

import numpy as np
import pytest

import imuforge
from imuforge.report.analysis import cross_validation
from imuforge.report.analysis.decisions import Features
from imuforge.report.analysis.findings import of_training
from imuforge.report.analysis.geometry import lay_out
from imuforge.reporter import Collector
from support import made_up

LDA = imuforge.TrainOptions(model="lda", jobs=1)


def test_the_scores_are_evaluates_and_the_model_is_trains():
    # Nothing tells two of the classes apart, so any difference in procedure shows.
    recordings = made_up.body({"wrist.acc": ["kick"]}, seconds=12, subjects=("a", "b", "c"))
    found, scores = of_training(recordings, LDA, Collector()), imuforge.evaluate(recordings, LDA)
    assert 0.4 < scores.accuracy < 0.9
    assert found.evaluation() == scores
    assert (found.decisions.accuracy, found.decisions.per_subject) == (scores.accuracy, scores.per_subject)
    assert found.decisions.confusion.to_numpy().tolist() == scores.confusion
    assert found.model == imuforge.train(recordings, LDA)


def test_the_sensors_that_move_are_the_ones_to_wear_and_the_ones_that_matter():
    shakes = {"chest.acc": [], "ankle.acc": ["kick"], "wrist.acc": [], "wrist.mag": ["wave"]}
    found = of_training(made_up.body(shakes, seconds=12, subjects=("a", "b", "c")), LDA, Collector())
    assert [sensor.name for sensor in found.to_wear] == ["ankle.acc", "wrist.mag"]
    assert found.wear.pick.accuracy > 0.95 and found.wear.without_compass.accuracy < 0.85
    importance = found.importance
    assert {name for name, share in importance.sensors.items() if share > 0.1} == {"ankle.acc", "wrist.mag"}
    assert importance.positions["chest"] < 0.1 < importance.positions["ankle"]
    assert any(name in next(iter(importance.features)) for name in ("ankle.acc", "wrist.mag"))


def test_on_much_data_nothing_is_tuned_and_a_held_out_person_still_changes_no_model(monkeypatch, sketch):
    monkeypatch.setattr(cross_validation, "_MOST_TUNED_VALUES", 0)
    options = replace(LDA, sensors=["wrist.acc"])

    def fold_models(recordings):
        found = of_training(recordings, options, Collector())
        assert not found.holdouts.tuned and len(found.decisions.scored) == 3 * 3 * 17
        return [trained.model for trained in cross_validation.fit_each(found.holdouts.folds, cross_validation.INLINE)]

    honest = made_up.study()
    poisoned = [replace(own, samples=-3 * own.samples) if own.subject == "p1" else own for own in honest]
    assert [a == b for a, b in zip(fold_models(honest), fold_models(poisoned), strict=True)] == [True, False, False]
    assert "nothing was tuned" in sketch(honest, options)[1]


def test_distances_and_spreads_are_in_standard_deviations():
    # Two classes 8 apart in the first feature, 3 from their centroids in it, and mixed in the second.
    table = np.array([[x + dx, y] for x in (-4, 4) for dx in (-3, 3) for y in (-7, 7)], dtype=np.int32)
    geometry = lay_out(Features.of(table, ["a"] * 4 + ["b"] * 4))
    assert geometry.distances[0, 1] == pytest.approx(8 / 5)
    assert geometry.spread_to_nearest == pytest.approx([3 / 5] * 2)
    assert geometry.spread == pytest.approx([np.hypot(3 / 5, 1)] * 2)
    assert geometry.explained == pytest.approx([0.5, 0.5])
