"""A model's two-stage head and scaled features as flat tables, which both back ends write out."""

from dataclasses import dataclass
from typing import NamedTuple

from .heads import StagedHead
from .heads.odds import ODDS_BITS
from .heads.scaling import Scaling
from .model import Model


class WeightRow(NamedTuple):
    """One class of one stage."""

    weights: tuple[int, ...]
    bias: int
    class_index: int
    note: str


class StageSpan(NamedTuple):
    """Where a stage lies in the tables, and the shift that takes its scores to Q12."""

    first_weight: int
    first_row: int
    first_feature: int
    features: int
    rows: int
    shift: int


@dataclass(frozen=True)
class StageTables:
    """A two-stage head. Stage 0 is the gate, and `next_stage` follows its choice of each class, or is 0 for none."""

    names: list[str]
    spans: list[StageSpan]
    rows: list[WeightRow]
    scaling: Scaling
    next_stage: list[int]

    @classmethod
    def of(cls, model: Model) -> "StageTables | None":
        if not isinstance(model.head, StagedHead):
            return None
        names, spans, rows, next_stage = [], [], list[WeightRow](), [0] * model.trained_classes
        for number, (group, head, own) in enumerate(model.head.stages):
            classes = group.classes if group else range(model.trained_classes)
            names.append(group.name if group else "the gate")
            weights = sum(len(row.weights) for row in rows)
            spans.append(StageSpan(weights, len(rows), own.start, len(own), len(classes), head.score_bits - ODDS_BITS))
            for row, bias, index in zip(head.weights, head.biases, classes, strict=True):
                rows.append(WeightRow(row, bias, index, f"{names[-1]}: {model.labels[index]}"))
                next_stage[index] = number
        scalings = [head.scaling for _, head, _ in model.head.stages]
        joined = {field: sum((getattr(each, field) for each in scalings), ()) for field in Scaling.model_fields}
        return cls(names, spans, rows, Scaling(**joined), next_stage)

    @property
    def weight_count(self) -> int:
        return sum(len(row.weights) for row in self.rows)


def feature_ranges(model: Model) -> list[range]:
    """The features of each stage. A model with one head has one stage."""
    if isinstance(model.head, StagedHead):
        return [own for _, _, own in model.head.stages]
    return [range(len(model.features))]


def scaled_feature_rows(model: Model) -> list[tuple[int, int, int, int]]:
    """Each scaled feature's offset, index, shift and gain: enrolment's if it is in use, and then the unknown's."""
    refinements = (model.enrolment if model.uses_enrolment else None, model.unknown)
    return [
        row
        for each in (refinement.gauges for refinement in refinements if refinement)
        for row in zip(each.scaling.offsets, each.features, each.scaling.shifts, each.scaling.gains, strict=True)
    ]
