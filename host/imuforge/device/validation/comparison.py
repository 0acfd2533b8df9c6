"""Finds where a device departs from the reference, and puts it in words."""

from collections.abc import Iterator, Sequence

from imuforge_codegen.model import Model
from imuforge_codegen.reference import Decisions

from ...recordings.counts import Run
from ..serial.protocol import Decision, Hello


def other_model(model: Model, hello: Hello) -> str | None:
    """How the device's model differs from this one, by its own account."""
    if hello.is_recorder:
        return "the device runs the recorder, which has no model; load this one with `imuforge flash`"
    inputs = model.inputs
    pairs = {
        "hash": (f"{hello.model_hash:08x}", f"{model.hash:08x}"),
        "rate": (f"{hello.rate_millihz / 1000} Hz", f"{inputs.rate_hz} Hz"),
        "channels": (hello.channels, len(inputs.channels)),
        "window": (hello.window, inputs.window),
        "hop": (hello.hop, inputs.hop),
        "features": (hello.features, len(model.features)),
        "classes": (hello.classes, len(model.labels)),
    }
    differing = [f"{name} {theirs}, not {ours}" for name, (theirs, ours) in pairs.items() if theirs != ours]
    if not differing:
        return None
    return f"the device runs another model ({'; '.join(differing)}); load this one with `imuforge flash`"


def differences(model: Model, run: Run, expected: Decisions, decisions: Sequence[Decision]) -> Iterator[str]:
    """One line for each window that differs, and for each decision made where no window ends."""
    inputs = model.inputs
    by_sample = {decision.sample: decision for decision in decisions}
    for index, start in enumerate(inputs.window_starts(len(run.counts)).tolist()):
        end = start + inputs.window
        decision = by_sample.pop(end - 1, None)
        problem = _difference(model, expected, index, decision) if decision else "the device made no decision"
        if problem:
            yield f"window {index} of {run.source} ({run.time_s(start):.2f} to {run.time_s(end):.2f} s): {problem}"
    for sample in by_sample:
        yield f"sample {sample} of {run.source}: the device decided where no window ends"


def _difference(model: Model, expected: Decisions, window: int, decision: Decision) -> str | None:
    """The first value that differs, in the order in which the device computes them."""
    ours = [
        *expected.features[window],
        *expected.scores[window],
        expected.classes[window],
        expected.confidence[window],
    ]
    theirs = [*decision.features, *decision.scores, decision.class_index, decision.confidence]
    if ours == theirs:
        return None
    names = [
        *(f"feature {index}, {feature.name}," for index, feature in enumerate(model.features)),
        *(f"the score of {label!r}" for label in model.labels),
        "the class",
        "the confidence",
    ]
    name, ours_is, theirs_is = next(entry for entry in zip(names, ours, theirs, strict=True) if entry[1] != entry[2])
    return f"{name} is {theirs_is} on the device but {ours_is} in the reference"
