"""Writes the report on some recordings: the verdict, and then the reasons for it."""

import os
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.model import Model

from ..device.targeting.board_training import BoardTraining
from ..files import PathLike, write_files
from ..learning.options import TrainOptions
from ..learning.scoring.metrics import Evaluation
from ..recordings.reading import Data
from ..reporter import DEFAULT_REPORTER, Reporter, counted
from . import page
from .analysis.findings import Findings, analyse_model, analyse_training
from .events.writing import EventReport, write_event_report
from .sections import data as data_section
from .sections import method, model, placement, timeline, verdict
from .wording import headline

_SECTIONS = (verdict, data_section, model, placement, timeline, method)

_TRAINING_OPTIONS = ("sensors", "model", "window_s", "hop_s", "rate_hz", "flash", "ram", "board")


@dataclass(frozen=True)
class Report:
    """Where the page is, and its verdict.

    `split` says what the models that were scored never saw: `subject`, `time`, or None for a model that was given.
    `accuracy` is as recorded; `evaluation` has it as worn, and the other scores. Both are None without labels. They,
    `flash` and `ram` are for all of `sensors`; `recommended` may be fewer. `faults` are what `inspect` finds.
    """

    path: Path
    accuracy: float | None
    split: str | None
    sensors: list[str]
    flash: int
    ram: int
    recommended: list[str]
    record_next: list[str]
    evaluation: Evaluation | None = None
    faults: list[str] = field(default_factory=list)

    @property
    def caveats(self) -> list[str]:
        """What a reader of the verdict must know."""
        return self.evaluation.caveats if self.evaluation else self.faults

    def summary(self) -> dict[str, Any]:
        """The verdict for JSON, with the leading figures in place of the whole evaluation."""
        verdict = {key: value for key, value in asdict(self).items() if key != "evaluation"}
        return headline(self.evaluation) | verdict | {"caveats": self.caveats}


def write_report(
    data: Data,
    path: PathLike,
    options: TrainOptions | None = None,
    *,
    using: Model | None = None,
    reporter: Reporter = DEFAULT_REPORTER,
) -> Report | EventReport:
    """Write one self-contained page of HTML about the recordings, and about a model trained on them or `using` one.

    A model that is given is scored as worn by `options.mounting`, and on the classes that `options.background` makes.
    """
    options, default = options or TrainOptions(), TrainOptions()
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise ImuforgeError(f"a report is a page of HTML, so it cannot be {path}; give a name that ends in .html")
    if using is None and options.board is not None:
        options = BoardTraining(data, options, reporter).options()
    for name in _TRAINING_OPTIONS if using else ():
        if (value := getattr(options, name)) and value != getattr(default, name):
            flag = f"--{name.partition('_')[0]}"
            raise ImuforgeError(f"{flag} is for training, and --using gives a model that is trained; leave out one")
    if using.events if using else options.events:
        return write_event_report(data, _title(data), Path(path), options, using, reporter)
    found = analyse_model(data, using, options, reporter) if using else analyse_training(data, options, reporter)
    return write_findings(found, data, Path(path), reporter)


def _title(data: Data) -> str:
    return f"imuforge report: {Path(data).resolve().name if isinstance(data, str | os.PathLike) else 'recordings'}"


def write_findings(found: Findings, data: Data, path: Path, reporter: Reporter) -> Report:
    """Draw every section, and write the page."""
    people = len({recording.subject for recording in found.recordings} - {None})
    activities = len(set(map(found.class_of, found.recordings)) - {None})
    facts = (
        {0: "no labels", 1: "1 activity"}.get(activities, f"{activities} activities"),
        {0: "no named people", 1: "1 person"}.get(people, f"{people} people"),
        counted(len(found.sensors), "sensor"),
    )
    with threadpool_limits(1):  # so that floats add up in one order, and idle threads do not spin
        sections = [module.section(found) for module in reporter.track(_SECTIONS, "Drawing")]
    write_files({path: page.render(_title(data), sections, ", ".join(facts))})
    return Report(
        path=path,
        accuracy=found.decisions.accuracy,
        split=found.split,
        sensors=[sensor.name for sensor in found.sensors],
        flash=found.size.flash,
        ram=found.size.ram,
        recommended=[sensor.name for sensor in found.recommended],
        record_next=[what for what, _ in verdict.advice(found)],
        evaluation=found.evaluation,
        faults=list(found.labelled.faults),
    )
