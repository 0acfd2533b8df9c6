"""Finds where a device departs from the reference, and puts it in words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from imuforge_codegen.model import Model
from imuforge_codegen.reference import Decisions

from ...recordings.counts import Run
from ..serial.protocol import Decision
from ..serial.session import ReplayResult


@dataclass(frozen=True)
class Case:
    """One check of a device: its handshake, or the replay of one run, with the time that the device took."""

    name: str
    windows: int
    mismatches: list[str]
    busy_us: int = 0
    longest_us: int = 0


def compare(model: Model, run: Run, expected: Decisions, replay: ReplayResult) -> Case:
    """Compare a device's decisions on one run with the reference's."""
    name, mismatches = f"{run.source} from {run.start_s:.2f} s", _mismatches(model, run, expected, replay.decisions)
    return Case(name, len(expected.classes), list(mismatches), replay.busy_us, replay.longest_us)


def _mismatches(model: Model, run: Run, expected: Decisions, decisions: Sequence[Decision]) -> Iterator[str]:
    """One line for each window that differs, and for each decision made where no window ends."""
    starts, lasts = (samples.tolist() for samples in expected.spans(model.inputs))
    kind = "event" if model.events else "window"
    by_sample = {decision.sample: decision for decision in decisions}
    for index, (start, last) in enumerate(zip(starts, lasts, strict=True)):
        end, decision = last + 1, by_sample.pop(last, None)
        problem = _first_difference(model, expected, index, decision) if decision else "the device made no decision"
        if problem:
            yield f"{kind} {index} of {run.source} ({run.time_s(start):.2f} to {run.time_s(end):.2f} s): {problem}"
    for sample in by_sample:
        yield f"sample {sample} of {run.source}: the device decided where no {kind} ends"


def _first_difference(model: Model, expected: Decisions, window: int, decision: Decision) -> str | None:
    """The first value that differs, in the order in which the device computes them."""
    on_host = [
        *expected.features[window],
        *([] if expected.counted is None else [expected.counted[window]]),
        *expected.scores[window],
        expected.classes[window],
        expected.confidence[window],
    ]
    on_device = [*decision.features, *decision.scores, decision.class_index, decision.confidence]
    if on_host == on_device:
        return None
    names = [
        *(f"feature {index}, {name}," for index, name in enumerate(model.feature_names)),
        *(["the count"] if model.counting else []),
        *(f"the score of {label!r}" for label in model.labels),
        "the class",
        "the confidence",
    ]
    name, host_value, device_value = next(v for v in zip(names, on_host, on_device, strict=True) if v[1] != v[2])
    return f"{name} is {device_value} on the device but {host_value} in the reference"
