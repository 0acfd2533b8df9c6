"""Totals of what a model counts: steps, repetitions or events."""

from collections.abc import Iterable

from imuforge_codegen.model import Model

from ..device.live.deciding import WindowDecision
from ..learning.prediction import Prediction


def zero_totals(model: Model | None) -> dict[str, int]:
    """A total for each label that the model counts."""
    if model and model.events:
        return dict.fromkeys(model.labels, 0)
    if model is None or model.counting is None:
        return {}
    return {label: 0 for label, counter in zip(model.labels, model.counting.counter_of, strict=True) if counter >= 0}


def add_up(totals: dict[str, int], decisions: Iterable[Prediction | WindowDecision]) -> dict[str, int]:
    """New totals for the same labels, after these decisions."""
    totals = dict(totals)
    for decision in decisions:
        if decision.label in totals:
            totals[decision.label] += 1 if decision.count is None else decision.count  # an event has no count
    return totals
