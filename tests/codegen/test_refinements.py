"""Stages, enrolment, the unknown and smoothing: C and MicroPython against the reference, and the reference by hand."""

from functools import cache

import numpy as np
import pytest
from pydantic import ValidationError

from imuforge_codegen import model_json, reference
from imuforge_codegen.c import emit_c
from imuforge_codegen.micropython import emit_micropython
from imuforge_codegen.refinements import Smoothing
from support import built, generated_python, host_c, refined

CASES = {
    "enrolled": {"enrolled": True},
    "unknown": {"unknown": True},
    "smooth": {"smooth": True},
    "stages": {"head": "stages"},
    "stages of one hop": {"head": "stages", "window": 8, "hop": 8},
    "all on a linear head": refined.ALL,
    "all on centroids": refined.ALL | {"head": "centroids", "on_device": False},
    "all on trees": refined.ALL | {"head": "trees"},
    "all on stages": refined.ALL | {"head": "stages"},
    "unknown, with directions": {"unknown": True},
    "all, with directions": refined.ALL,
}


@cache
def case(name):
    model = refined.model(**CASES[name])
    counts = refined.counts(model.inputs)
    return with_directions(model, counts) if name.endswith("directions") else model, counts


def with_directions(model, counts):
    """The model with three directions to each class, and limits that half of its windows pass."""
    rng, table = np.random.default_rng(0), reference.run(model, counts).features

    def direction(shift):
        return tuple(rng.integers(-127, 128, 12).tolist()), shift, int(rng.integers(-200, 200))

    directions = tuple(tuple(map(direction, (7, 9, 11))) for _ in range(5))
    rule = model.unknown.model_copy(update={"directions": directions})
    limits = tuple(int(np.median(rule.strangeness(table, np.full(len(table), index)))) for index in range(5))
    return model.replace(unknown=rule.model_copy(update={"limits": limits}))


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_c_gives_the_references_bits(tmp_path, name):
    host_c.assert_c_equals_reference(tmp_path, *case(name))


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_micropython_gives_the_references_bits(tmp_path, name):
    forms = [(64, "viper"), (32, "plain")] if name in ("all on stages", "all on trees") else [(64, "viper")]
    generated_python.assert_equals_reference(tmp_path, *case(name), forms)


def test_the_cases_reach_every_branch():
    model, counts = case("all on stages")
    decided = reference.run(model.replace(smoothing=None), counts)
    assert {-2, 5} < set(decided.classes) and 6 not in decided.classes
    ran = [decided.features[:, own].any(axis=1) for _, _, own in model.head.stages]
    assert ran[1].any() and ran[2].any() and not (ran[1] & ran[2]).any()
    assert not (ran[1] | ran[2]).all() and (ran[1][1:] & ran[1][:-1]).any()
    assert (reference.run(model, counts).classes != decided.classes).any()


@pytest.mark.parametrize("name", CASES)
def test_the_file_keeps_everything(name):
    model, _ = case(name)
    assert model_json.loads(model_json.dumps(model).encode(), "model.json") == model


@pytest.mark.parametrize("emit", [emit_c, emit_micropython])
def test_being_enrollable_on_the_host_costs_no_code(emit):
    model = refined.model(spare=0)
    plain = model.replace(enrolment=None)
    assert emit(model, "har") == {
        file: text.replace(f"{plain.hash:08x}", f"{model.hash:08x}") for file, text in emit(plain, "har").items()
    }


def test_a_device_with_nothing_enrolled_decides_as_the_general_model():
    model = refined.model(on_device=True, spare=2)
    counts = refined.counts(model.inputs)
    plain = model.replace(enrolment=None, labels=model.labels[:-2])
    ready, general = reference.run(model, counts), reference.run(plain, counts)
    assert len(set(general.classes)) > 2 and (ready.classes == general.classes).all()
    assert np.abs(ready.confidence - general.confidence).max() <= 1


def test_directions_and_each_classs_limit_count():
    model, counts = case("unknown, with directions")
    decided = reference.run(model, counts).classes
    for change in ({"directions": ()}, {"limits": model.unknown.limits[:1] * 5}):
        other = model.replace(unknown=model.unknown.model_copy(update=change))
        assert (reference.run(other, counts).classes != decided).any()


def test_smoothing_outlasts_a_blip_and_follows_a_change():
    winners = np.array([0] * 5 + [1] * 2 + [0] * 3 + [2] * 5 + [-2] * 4)
    odds = np.where(winners[:, None] == np.arange(3), 0, -900)
    beliefs = Smoothing(cap=100, change=250).beliefs(odds, winners < 0)
    assert beliefs.argmax(axis=1).tolist() == [0] * 12 + [2] * 5 + [3] * 2


@pytest.mark.parametrize(
    ("step", "change", "problem"),
    [
        ("enrolment", {"spare": 6}, "two classes"),
        ("enrolment", {"spare": 1}, "weights and a bias|in one group"),
        ("unknown", {"terms": (((0, 99, 1, 1, 0),),) * 5}, "reads no gauge"),
        ("unknown", {"terms": (((0, 0, 1, 1, 0),) * 65,) * 5}, "from 1 to 64 terms"),
        ("unknown", {"limits": (1, 2)}, "needs a limit"),
        ("unknown", {"directions": ((((1, 2), 0, 0),),) * 5}, "a weight for each gauge"),
        ("unknown", {"directions": ((((1,) * 12, 0, 0),),) * 4}, "as many directions"),
        ("unknown", {"directions": ((((1,) * 12, 0, 0),) * 17,) * 5}, "from 1 to 16 directions"),
    ],
)
def test_a_misshapen_refinement_is_refused(step, change, problem):
    model, _ = case("all on stages")
    with pytest.raises(ValidationError, match=problem):
        model.replace(**{step: getattr(model, step).model_copy(update=change)})


def test_a_scaled_feature_cannot_read_a_feature_that_a_stage_may_skip():
    model, _ = case("all on stages")
    gauges = refined.gauges(reference.compute_features(model.inputs, model.features, [refined.counts(model.inputs)]))
    with pytest.raises(ValidationError, match="not always computed"):
        built.model(model.inputs, model.features, model.head, model.labels[:5]).replace(
            unknown=model.unknown.model_copy(update={"gauges": gauges})
        )
