"""Enrolment, the unknown, smoothing and two stages, as training makes them, on made-up people with a known answer."""

from dataclasses import replace

import numpy as np
import pytest

import imuforge
from imuforge import ImuforgeError, Sensor, TrainOptions
from imuforge.learning.fitting.groups import read_groups
from imuforge.learning.wearer import unknown
from imuforge.learning.wearer.scaled_features import scale_features
from support import made_up
from support.paths import FIXTURES

pytestmark = pytest.mark.filterwarnings("ignore::imuforge.DataWarning")

# Each class is a lean of the sensor and a size of shake. Classes that share a letter differ only in the lean.
LEANS = {"a1": (0, 0.2), "a2": (3, 0.2), "b1": (0, 1.5), "b2": (3, 1.5), "c1": (0, 6), "c2": (3, 6), "new": (-9, 0.6)}
KNOWN = tuple(LEANS)[:6]
GROUPS = {"calm": ["a1", "a2"], "busy": ["b1", "b2", "c1"], "wild": ["c2"]}


def fixed(**options):
    """Options that keep so small a lean, which the default mounting is trained to ignore."""
    return TrainOptions(mounting="fixed", **options)


def people(subjects=("p1", "p2", "p3", "p4"), labels=KNOWN, strap=0.0, seed=0):
    def make(rng, label):
        lean, size = LEANS[label]
        return rng.normal((lean + strap + rng.normal(0, 0.1), 0, 9), size, (25 * 40, 3))

    return made_up.from_samples(make, labels, subjects=subjects, seed=seed)


def askew(labels=KNOWN, seed=1):
    """A wearer whose strap leans each class's 1 most of the way to its 2."""
    return people(("me",), labels, strap=1.7, seed=seed)


def recall(model, recordings):
    decided = [[found.label for found in imuforge.predict(model, [recording])] for recording in recordings]
    return {r.label: np.mean(np.array(own) == r.label) for r, own in zip(recordings, decided, strict=True)}


def mean_recall(model, recordings):
    return np.mean([*recall(model, recordings).values()])


@pytest.fixture(scope="module")
def general():
    return imuforge.train(people(), fixed(model="lda"))


@pytest.mark.slow
@pytest.mark.parametrize("head", ["auto", "kmeans", "forest"])
def test_enrolment_mends_a_strap_worn_askew_under_any_head(head):
    model, later = imuforge.train(people(), fixed(model=head)), askew(seed=2)
    before, after = (mean_recall(each, later) for each in (model, imuforge.enrol(model, askew(), seconds=15)))
    assert before < 0.8 and after > before + 0.15


@pytest.mark.slow
def test_enrolling_one_activity_leaves_the_others_and_earlier_lessons(general):
    me = people(("me",), seed=3)
    first = imuforge.enrol(general, me[:1], seconds=15)
    assert recall(first, me) == recall(general, me)
    both = imuforge.enrol(first, me[1:2])
    assert both == imuforge.enrol(imuforge.enrol(general, me[1:2]), me[:1], seconds=15)
    assert [lesson.windows for lesson in both.enrolment.lessons] == [12, 37]
    assert both.general_hash == general.hash != both.hash


@pytest.mark.parametrize("spare", [0, 2])
def test_a_wearer_adds_an_activity(spare):
    model = imuforge.train(people(), fixed(model="lda", spare=spare))
    mine = imuforge.enrol(model, people(("me",), LEANS, seed=4), new=["new"], seconds=15)
    assert mine.labels[6:] == ("new", "spare 2")[: max(spare, 1)] and model.enrols_on_device == bool(spare)
    assert (mine.general_hash == model.hash) == bool(spare)
    assert min(recall(mine, people(("me",), LEANS, seed=5)).values()) > 0.85


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (lambda: askew(["new"]), {}, "no activity called 'new'.*--new"),
        (askew, {"new": ["yoga"]}, "none of yoga"),
        (people, {}, "of p1, p2, p3, p4; name the one wearer"),
        (askew, {"seconds": 4}, "at least 5"),
        (lambda: [replace(r, samples=r.samples[:110]) for r in askew()], {}, "too little of 'a1'"),
        (lambda: [*askew()[1:], replace(askew()[0], samples=askew()[0].samples[:30])], {}, "too little of 'a1'"),
        (lambda: [replace(r, sensors=(Sensor("ankle", "acc"),)) for r in askew()], {}, "lacks wrist.acc"),
        (lambda: [replace(r, label=None) for r in askew()], {}, "no labels"),
    ],
)
def test_unfit_enrolment_data_is_refused_with_its_cause(general, data, options, cause):
    with pytest.raises(ImuforgeError, match=cause):
        imuforge.enrol(general, data(), **options)


def test_a_model_from_before_enrolment_says_to_train_again():
    with pytest.raises(ImuforgeError, match="train it again"):
        imuforge.enrol(imuforge.load_model(FIXTURES / "model-v2-linear.json"), askew())


@pytest.mark.slow
def test_the_unknown_is_rejected_and_the_known_at_about_the_rate_asked():
    many, others = people([f"p{n}" for n in range(10)]), people([f"q{n}" for n in range(10)], seed=6)
    for rate in (0.05, 0.3):
        model = imuforge.train(many, fixed(model="lda", unknown=True, reject_rate=rate))
        assert rate / 3 < np.mean([found.label == "unknown" for found in imuforge.predict(model, others)]) < 1.7 * rate
        assert {(found.label, found.confidence) for found in imuforge.predict(model, askew(["new"]))} == {
            ("unknown", 0)
        }


@pytest.mark.slow
def test_an_unseen_activity_is_rejected_under_the_default_mounting():
    known = ("a1", "b1", "c1")
    model = imuforge.train(people([f"p{n}" for n in range(6)], known), TrainOptions(model="lda", unknown=True))
    assert {found.label for found in imuforge.predict(model, askew(["new"]))} == {"unknown"}
    assert mean_recall(model, people(("me",), known, seed=7)) > 0.85


def test_a_class_in_which_people_differ_more_gets_a_looser_limit():
    classes, strangeness = np.repeat([0, 2], 50), np.repeat([5.0, 7.0], 50)
    tight, absent, loose = unknown._allowances([unknown._HeldOut(classes, strangeness)], 3)
    assert -1 < tight < absent == 0 < loose < 1


def test_directions_see_a_small_step_toward_a_neighbour_that_each_feature_alone_hides():
    rng, classes = np.random.default_rng(0), np.arange(3000) % 2
    step = np.tile([1, -1], 20) * 12.0
    table = (rng.normal(0, 60, (3000, 1)) + rng.normal(0, 20, (3000, 40)) + 3 * step * classes[:, None]).astype(int)
    rule = unknown._describe(scale_features(np.arange(40), np.zeros(40), np.full(40, 64.0), 64), table, classes, 2)

    def rejected(rule):
        own, unseen = (rule.strangeness(rows.astype(int), classes[::2]) for rows in (table[::2], table[::2] + step))
        return np.mean(unseen > np.quantile(own, 0.95))

    assert rejected(rule) > rejected(rule.model_copy(update={"directions": ()})) + 0.1


def test_a_class_called_unknown_would_be_taken_for_a_rejection():
    named = [replace(each, label=each.label.replace("a1", "unknown")) for each in people(("p1", "p2"))]
    assert "unknown" in imuforge.train(named, fixed(model="lda")).labels
    with pytest.raises(ImuforgeError, match="rename that class"):
        imuforge.train(named, fixed(model="lda", unknown=True))


def test_a_wearers_own_lesson_is_not_unknown():
    model = imuforge.train(people(), fixed(model="lda", unknown=True))
    assert mean_recall(model, askew()[:2]) < 0.2 and mean_recall(imuforge.enrol(model, askew()), askew()[:2]) > 0.8


@pytest.mark.slow
def test_evaluate_scores_rejection_and_smoothing_apart_from_the_headline():
    plain = imuforge.evaluate(people(), fixed(model="lda"))
    scores = imuforge.evaluate(people(), fixed(model="lda", unknown=True, smooth=True))
    assert replace(scores, rejected=None, at_changes=None) == plain and 0 < scores.rejected < 0.3
    before, after = scores.at_changes.unsmoothed, scores.at_changes.smoothed
    assert scores.at_changes.changes == 20 and after.switches < before.switches
    assert 1 <= before.delay_s < after.delay_s < before.delay_s + 2.5


@pytest.mark.slow
@pytest.mark.parametrize("groups", [GROUPS, "auto"], ids=["given", "auto"])
def test_two_stages_find_the_planted_classes(groups):
    options = fixed(groups=groups)
    model = imuforge.train(people(), options)
    found = [[model.labels[index] for index in group.classes] for group in model.head.groups]
    assert found == [*GROUPS.values()] if groups == GROUPS else sorted(map(len, found)) == [2, 2, 2]
    scores = imuforge.evaluate(people(), options)
    assert scores.accuracy > 0.95 and abs(scores.accuracy - scores.float_accuracy) < 0.01


@pytest.mark.slow
def test_a_budget_counts_every_refinement():
    options = fixed(groups=GROUPS, unknown=True, smooth=True, enrol=True)
    whole = imuforge.footprint(imuforge.train(people(), options)).flash
    assert imuforge.footprint(imuforge.train(people(), replace(options, flash=whole - 700))).flash <= whole - 700
    with pytest.raises(imuforge.BudgetError):
        imuforge.train(people(), replace(options, flash=1500))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"groups": GROUPS | {"more": ["z"]}}, "'z', which no recording has"),
        ({"groups": GROUPS | {"more": ["a1"]}}, "'a1' twice"),
        ({"groups": {"calm": ["a1"], "busy": ["a2", "b1", "b2"]}}, "leaves out c1, c2"),
        ({"groups": {"all": KNOWN}}, "two groups or more"),
        ({"groups": "auto", "model": "tree"}, "linear head"),
        ({"reject_rate": 5}, "a fraction"),
        ({"spare": -1}, "from 0 to 64"),
    ],
)
def test_unfit_options_are_refused(options, cause):
    with pytest.raises(ImuforgeError, match=cause):
        imuforge.train(people(("p1", "p2")), fixed(**options))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("text", ['"à b" = ["x", "y"]\r\nc = ["z"]\r\n', ' {"à b": ["x", "y"], "c": ["z"]}'])
def test_groups_come_from_toml_or_json(tmp_path, text, encoding):
    assert read_groups(made_up.write(tmp_path / "groups", text, encoding)) == {"à b": ["x", "y"], "c": ["z"]}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a = [1]", "'a' is not a list"),
        ("a = ['x']\r\nb: y", "line 2"),
        ("", "no group"),
        ('{"a":[],"a":["x"]}', "twice"),
    ],
)
def test_a_bad_groups_file_is_refused(tmp_path, text, cause):
    with pytest.raises(ImuforgeError, match=cause):
        read_groups(made_up.write(tmp_path / "groups", text))
