"""Writes the report on some recordings: the verdict, and then the reasons for it."""

import os
from dataclasses import dataclass
from pathlib import Path

from threadpoolctl import threadpool_limits

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.model import Model

from ..files import PathLike, write_files
from ..learning.options import TrainOptions
from ..recordings.reading import Data
from ..reporter import DEFAULT_REPORTER, Reporter, counted
from . import page
from .analysis.findings import Findings, analyse_model, analyse_training
from .sections import data as data_section
from .sections import method, model, placement, timeline, verdict

_SECTIONS = (verdict, data_section, model, placement, timeline, method)

_TRAINING_OPTIONS = ("sensors", "model", "window_s", "hop_s", "rate_hz", "flash", "ram")


@dataclass(frozen=True)
class Report:
    """Where the page is, and its verdict.

    `split` says what the models that were scored never saw: `subject`, `time`, or None for a model that was given.
    `accuracy` is None without labels. It, `flash` and `ram` are for all of `sensors`; `recommended` may be fewer.
    """

    path: Path
    accuracy: float | None
    split: str | None
    sensors: list[str]
    flash: int
    ram: int
    recommended: list[str]
    record_next: list[str]


def write_report(
    data: Data,
    path: PathLike,
    options: TrainOptions | None = None,
    *,
    using: Model | None = None,
    reporter: Reporter = DEFAULT_REPORTER,
) -> Report:
    """Write one self-contained page of HTML about the recordings, and about a model trained on them or `using` one."""
    options, default = options or TrainOptions(), TrainOptions()
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise ImuforgeError(f"a report is a page of HTML, so it cannot be {path}; give a name that ends in .html")
    if using is None:
        return write_findings(analyse_training(data, options, reporter), data, Path(path), reporter)
    for name in _TRAINING_OPTIONS:
        if (value := getattr(options, name)) and value != getattr(default, name):
            flag = f"--{name.partition('_')[0]}"
            raise ImuforgeError(f"{flag} is for training, and --using gives a model that is trained; leave out one")
    return write_findings(analyse_model(data, using, options, reporter), data, Path(path), reporter)


def write_findings(found: Findings, data: Data, path: Path, reporter: Reporter) -> Report:
    """Draw every section, and write the page."""
    name = Path(data).resolve().name if isinstance(data, str | os.PathLike) else "recordings"
    people = len({recording.subject for recording in found.recordings} - {None})
    activities = len({recording.label for recording in found.recordings} - {None, ""})
    facts = (
        {0: "no labels", 1: "1 activity"}.get(activities, f"{activities} activities"),
        {0: "no named people", 1: "1 person"}.get(people, f"{people} people"),
        counted(len(found.sensors), "sensor"),
    )
    with threadpool_limits(1):  # so that floats add up in one order, and idle threads do not spin
        sections = [module.section(found) for module in reporter.track(_SECTIONS, "Drawing")]
    write_files({path: page.render(f"imuforge report: {name}", sections, ", ".join(facts))})
    return Report(
        path=path,
        accuracy=found.decisions.accuracy,
        split=found.split,
        sensors=[sensor.name for sensor in found.sensors],
        flash=found.size.flash,
        ram=found.size.ram,
        recommended=[sensor.name for sensor in found.recommended],
        record_next=[what for what, _ in verdict.advice(found)],
    )
