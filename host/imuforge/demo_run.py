"""The demo: every step from recordings to validated firmware.

It is not `demo.py`, because a submodule of that name would hide the function `imuforge.demo`.
"""

from dataclasses import dataclass, replace
from pathlib import Path

from .device.building.image import Image, build
from .device.validation.validating import Validation, validate
from .exporting.targets import export
from .files import PathLike, write_files
from .learning.model_file import save_model
from .learning.options import TrainOptions
from .learning.scoring.metrics import Evaluation
from .recordings.formats import watch
from .recordings.reading import read_recordings
from .recordings.recording import Recording
from .recordings.tables.csv_writing import plain_csv
from .report.analysis.findings import analyse_training
from .report.writing import write_findings
from .reporter import DEFAULT_REPORTER, Collector, Reporter
from .toolchain.footprint import Footprint

BOARD = "microbit"

_REPLAYED_VALUES = 200_000
"""About how many numbers cross the serial link, shared among the classes, to keep the demo short."""


@dataclass(frozen=True)
class Demo:
    """Where the demo's data, model and report are, and what each step found."""

    data: Path
    model: Path
    sources: list[Path]
    evaluation: Evaluation
    footprint: Footprint
    image: Image
    validation: Validation
    report: Path


def demo(folder: PathLike, data: PathLike | None = None, *, reporter: Reporter = DEFAULT_REPORTER) -> Demo:
    """Evaluate, train, export, build, validate on the virtual board, and report, writing the results into `folder`.

    Without `data`, the smartwatch recordings of the `demo` extra are used, and written there as plain CSV.
    """
    folder = Path(folder)
    if data is None:
        data, recordings = folder / "smartwatch", watch.read()
        write_files({data / recording.source: plain_csv(recording) for recording in recordings})
    else:
        recordings = read_recordings(data, reporter=reporter)

    findings = analyse_training(recordings, TrainOptions(), reporter, always_tune=True)
    model = findings.model
    image = build(model, BOARD, folder, reporter=Collector())
    save_model(model, model_file := folder / "model.json")
    sources = export(model, folder)

    seconds = _REPLAYED_VALUES / (len(model.labels) * len(model.inputs.channels) * model.inputs.rate_hz)
    window_s = model.inputs.window / model.inputs.rate_hz
    replayed = [part for label in model.labels for part in _excerpts(recordings, label, seconds, window_s)]
    validation = validate(model, replayed, emulate=BOARD, reporter=reporter)
    report = write_findings(findings, data, folder / "report.html", reporter).path
    assert findings.evaluation
    return Demo(Path(data), model_file, sources, findings.evaluation, findings.size, image, validation, report)


def _excerpts(recordings: list[Recording], label: str, seconds: float, window_s: float) -> list[Recording]:
    """Up to about `seconds` of one class, and at least one window, from its longest recordings."""
    excerpts: list[Recording] = []
    for recording in sorted((r for r in recordings if r.label == label), key=lambda r: -r.duration_s):
        if excerpts and min(seconds, recording.duration_s) < window_s:
            break
        samples = recording.samples[: round(max(seconds, 2 * window_s) * recording.rate_hz)]
        excerpts.append(replace(recording, samples=samples))
        seconds -= excerpts[-1].duration_s
    return excerpts
