"""A model of events and its scores in words, for the terminal, the page and the report alike."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...reporter import counted

if TYPE_CHECKING:
    from imuforge_codegen.model import Model

    from .scoring import EventEvaluation

NO_MEDICAL_DEVICE = "this is no medical device: it will miss some falls, so nobody's safety may rest on it"

_HELD_OUT = {
    "subject": "of people left out",
    "time": "in later takes",
    "random": "in random takes, which leaks",
    "given": "in these recordings, which the model may have been trained on",
}
_TURNED = {"strapped": "with each sensor turned by 30 degrees", "any": "with each sensor any way up"}
_WATCHES = {"motion": "a burst of motion in {}", "pose": "{} leaving its rest", "impact": "a peak of {}"}


def head_words(model: Model) -> str:
    assert model.events
    templates = counted(len(model.events.templates(model.head).templates), "template")
    return f"{model.method}, with a gate of {templates}" if model.events.gate else f"{model.method}, {templates}"


def trigger_words(model: Model) -> str:
    assert model.events
    trigger, inputs = model.events.trigger, model.inputs
    watches = _WATCHES[trigger.kind].format(inputs.sensors[trigger.sensor].name)
    lasting = "" if trigger.kind == "impact" else f" for up to {trigger.longest * trigger.step / inputs.rate_hz:.1f} s"
    return f"{watches}{lasting}, decided {trigger.spacing / inputs.rate_hz:.2f} s after"


def may_be_for_falls(model: Model) -> bool:
    return bool(model.events and model.events.trigger.kind == "impact") or "fall" in " ".join(model.labels).lower()


def figures(scores: EventEvaluation) -> list[tuple[str, str, str]]:
    """Each headline figure, between its name and what it means."""
    rows = [("Recall", f"{scores.recall:.1%}", f"of {counted(scores.events, 'event')} {_HELD_OUT[scores.split]}")]
    if scores.found > scores.recall:
        rows.append(("Found", f"{scores.found:.1%}", "counting those that got the wrong name"))
    if scores.mounting in _TURNED:
        rows.append(("As worn", f"{scores.worn_recall:.1%}", _TURNED[scores.mounting]))
    extra = f"with {scores.extra_per_event:.3f} extra decisions for each event"
    rows.append(("Precision", f"{scores.precision:.1%}", extra))
    if scores.alarmed_share is not None:
        alarms = f"from {scores.false_alarms} in {scores.background_s / 60:.3g} minutes of background"
        share = f"{scores.alarmed_share:.1%} of its takes"
        rows.append(("False alarms", f"{scores.false_alarms_per_hour:.1f} an hour", f"{alarms}, in {share}"))
    if scores.delay_s is not None:
        rows.append(
            ("Delay", f"{scores.delay_s:.2f} s", f"after an event's end; 95% within {scores.longest_delay_s:.2f} s")
        )
    return rows


def figure_rows(scores: EventEvaluation) -> list[tuple[str, str]]:
    return [(name, f"{figure} {meaning}") for name, figure, meaning in figures(scores)]
