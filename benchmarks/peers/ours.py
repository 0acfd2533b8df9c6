"""What imuforge's exported C costs, with every result compared with the reference; and the floor."""

from collections.abc import Sequence

import numpy as np

from imuforge_codegen import reference
from imuforge_codegen.arrays import Counts
from imuforge_codegen.c import emit_c
from imuforge_codegen.heads import LinearHead
from imuforge_codegen.model import Model

from .building import Program, build, source
from .running import Cost, Outcome, require_equal, run_function, run_pipeline


def build_pipeline(model: Model, compiler: str, core: str) -> bytes:
    """All that a flash budget counts."""
    files = emit_c(model, "har") | {"state.c": source("state.c")}
    roots = ["har_init", "har_push", "har_confidence", "har_label", "state"]
    return build(Program(files, ["har.c", "state.c"], roots), compiler, core)


def pipeline(model: Model, compiler: str, core: str, stretches: Sequence[Counts], profile: bool = False) -> Outcome:
    grounds = [(len(model.features), np.int32), (len(model.labels), np.int32)]
    found = run_pipeline(build_pipeline(model, compiler, core), core, model.inputs, stretches, grounds, profile)
    expected = _expected(model, stretches)
    require_equal(f"imuforge's features on {core}", found.grounds[0], expected.features)
    require_equal(f"imuforge's scores on {core}", found.grounds[1], expected.scores)
    require_equal(f"imuforge's classes on {core}", found.returned.astype(np.int32), expected.classes)
    return found


def classifier(model: Model, compiler: str, core: str, stretches: Sequence[Counts]) -> Cost:
    files = emit_c(model, "har") | {"alone.c": source("imuforge_classifier.c")}
    expected = _expected(model, stretches)
    found = run_function(build(Program(files, ["alone.c"], ["classify"]), compiler, core), core, expected.features)
    require_equal(f"the classes of imuforge's classifier on {core}", found.returned, expected.classes)
    return found.cost


def floor(model: Model, compiler: str, core: str) -> int | None:
    """Instructions to load a hop's samples and multiply by each weight that is not 0. None if the head has none."""
    if not isinstance(model.head, LinearHead):
        return None
    samples, weights = model.inputs.hop * len(model.inputs.channels), int(np.count_nonzero(model.head.weights))
    files = {"floor.c": source("floor.c"), "sizes.h": f"enum {{ SAMPLES = {samples}, WEIGHTS = {weights} }};\n"}
    # Odd weights lose no bits, so the result depends on every one.
    data = np.random.default_rng(0).integers(0, 256, 2 * samples + weights, np.uint8) | 1
    found = run_function(build(Program(files, ["floor.c"], ["least_work"]), compiler, core), core, data[None])
    expected, last = 0, int(data[: 2 * samples].view("<u2")[-1])
    for weight in data[2 * samples :].tolist():
        expected = (expected * weight + last) % 2**32
    require_equal(f"the floor's sums on {core}", found.returned, np.array([expected]))
    return found.cost.instructions


def _expected(model: Model, stretches: Sequence[Counts]) -> reference.Decisions:
    return reference.decide(model, reference.compute_features(model.inputs, model.features, stretches))
