"""The Cortex-M4's own inner loops, in emulation, against the reference. `pipeline` raises on any difference."""

import pytest
from benchmarks.peers import building, ours

from imuforge_codegen.features import Feature
from support import built, made_up

STREAMING = ("mean", "rms", "log_std", "min", "max", "mean_abs_change", "correlation", "autocorrelation")


def on_m4(model):
    shape = model.inputs
    counts = made_up.hard_counts(shape.window, len(shape.channels))
    found = ours.pipeline(model, "zig", "cortex-m4f", [counts[: len(counts) // shape.hop * shape.hop]])
    assert len(found.returned) > 10
    return found.cost.instructions


@pytest.mark.slow
@pytest.mark.parametrize(("window", "hop"), [(4, 1), (8, 2), (12, 6), (15, 5), (511, 511), (512, 256)])
def test_each_loop_on_odd_and_even_hops_at_full_scale(window, hop):
    shape = built.inputs(window, hop)
    on_m4(built.model(shape, [f for f in built.every_feature(shape) if window < 20 or f.kind in STREAMING]))


@pytest.mark.parametrize(("count", "largest"), [(1, 255), (6, 255), (7, 3000), (8, 127)])
def test_rows_of_any_length_and_width(count, largest):
    shape = built.inputs(8, 4)
    head = built.linear_head(count, 5, largest)
    if largest == 255:
        head = head.model_copy(update={"weights": tuple(tuple(map(abs, row)) for row in head.weights)})
    on_m4(built.model(shape, built.every_feature(shape)[:count], head, "abcde"))


@pytest.mark.slow
def test_the_path_is_taken_and_one_flag_turns_it_off(monkeypatch):
    model = built.model(features=[Feature(kind="rms", signals=(built.X,))])
    dual = on_m4(model)
    monkeypatch.setattr(building, "FLAGS", [*building.FLAGS, "-U__ARM_FEATURE_SIMD32"])
    assert on_m4(model) > 1.1 * dual
