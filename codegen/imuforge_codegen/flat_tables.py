"""The flat tables in which both emitters lay out a model's stages and gauges."""

from dataclasses import dataclass
from typing import NamedTuple

from .heads import StagedHead
from .heads.odds import ODDS_BITS
from .heads.scaling import Scaling
from .model import Model


class Row(NamedTuple):
    weights: tuple[int, ...]
    bias: int
    class_index: int
    note: str


class Span(NamedTuple):
    """Where a stage lies in the tables, and the shift that takes its scores to Q12."""

    first_weight: int
    first_row: int
    first_feature: int
    features: int
    rows: int
    shift: int


@dataclass(frozen=True)
class Stages:
    """Stage 0 is the gate. `following` gives the stage that runs after it has chosen each class, or 0 for none."""

    names: list[str]
    spans: list[Span]
    rows: list[Row]
    scaling: Scaling
    following: list[int]

    @classmethod
    def of(cls, model: Model) -> "Stages | None":
        if not isinstance(model.head, StagedHead):
            return None
        names, spans, rows, following = [], [], list[Row](), [0] * model.trained_classes
        for number, (group, head, own) in enumerate(model.head.stages):
            classes = group.classes if group else range(model.trained_classes)
            names.append(group.name if group else "the gate")
            weights = sum(len(row.weights) for row in rows)
            spans.append(Span(weights, len(rows), own.start, len(own), len(classes), head.score_bits - ODDS_BITS))
            for row, bias, index in zip(head.weights, head.biases, classes, strict=True):
                rows.append(Row(row, bias, index, f"{names[-1]}: {model.labels[index]}"))
                following[index] = number
        scalings = [head.scaling for _, head, _ in model.head.stages]
        joined = {field: sum((getattr(each, field) for each in scalings), ()) for field in Scaling.model_fields}
        return cls(names, spans, rows, Scaling(**joined), following)

    @property
    def weight_count(self) -> int:
        return sum(len(row.weights) for row in self.rows)


def feature_ranges(model: Model) -> list[range]:
    """The features of each stage. A model with one head has one stage."""
    if isinstance(model.head, StagedHead):
        return [own for _, _, own in model.head.stages]
    return [range(len(model.features))]


def gauge_rows(model: Model) -> list[tuple[int, int, int, int]]:
    """Offset, feature, shift and gain: enrolment's gauges if they are in use, and then those for the unknown."""
    steps = (model.enrolment if model.is_personal else None, model.unknown)
    return [
        row
        for gauges in (step.gauges for step in steps if step)
        for row in zip(
            gauges.scaling.offsets, gauges.features, gauges.scaling.shifts, gauges.scaling.gains, strict=True
        )
    ]
