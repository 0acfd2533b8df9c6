"""Writes the report on a model of events."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from imuforge_codegen.model import Model

from ...files import write_files
from ...learning.events.scoring import EventEvaluation
from ...learning.options import TrainOptions
from ...recordings.reading import Data
from ...reporter import Reporter, counted
from .. import page
from .findings import analyse_event_model, analyse_event_training
from .sections import advice, sections


@dataclass(frozen=True)
class EventReport:
    """Where the page is, and its verdict. `evaluation` is None without labels."""

    path: Path
    sensors: list[str]
    flash: int
    ram: int
    record_next: list[str]
    evaluation: EventEvaluation | None

    @property
    def caveats(self) -> list[str]:
        """What a reader of the verdict must know."""
        return self.evaluation.caveats if self.evaluation else []

    def summary(self) -> dict[str, Any]:
        """The verdict for JSON, with the scores among the rest."""
        verdict = asdict(self)
        return (verdict.pop("evaluation") or {}) | verdict | {"caveats": self.caveats}


def write_event_report(
    data: Data, title: str, path: Path, options: TrainOptions, using: Model | None, reporter: Reporter
) -> EventReport:
    found = (
        analyse_event_model(data, using, options, reporter)
        if using
        else analyse_event_training(data, options, reporter)
    )
    sensors = [sensor.name for sensor in found.model.inputs.sensors]
    facts = (
        counted(len(found.model.labels), "label"),
        counted(len(found.takes), "take"),
        counted(len(sensors), "sensor"),
    )
    write_files({path: page.render(title, sections(found), ", ".join(facts))})
    return EventReport(path, sensors, found.size.flash, found.size.ram, advice(found.scores), found.scores)
