"""A model's decisions on recordings."""

from collections.abc import Iterable
from dataclasses import astuple, dataclass, fields

from imuforge_codegen import reference
from imuforge_codegen.model import Model

from ..recordings.counts import to_runs
from ..recordings.reading import Data, as_recordings
from ..recordings.tables.csv_writing import csv_text
from ..reporter import DEFAULT_REPORTER, Reporter
from .askew import warn_of_askew


@dataclass(frozen=True)
class Prediction:
    """One window: where it lies on its recording's own clock, its label, and a confidence from 0 to 100."""

    recording: str
    start_s: float
    end_s: float
    label: str
    confidence: int


def predict(model: Model, data: Data, *, reporter: Reporter = DEFAULT_REPORTER) -> list[Prediction]:
    """Decide every window with the integer reference, as a device would. Warns of a sensor that sits askew."""
    inputs = model.inputs
    runs, predictions = to_runs(as_recordings(data, reporter=reporter), inputs, reporter), []
    for run in reporter.track(runs, "Predicting"):
        decisions = reference.run(model, run.counts)
        starts = inputs.window_starts(len(run.counts)).tolist()
        for start, index, confidence in zip(starts, decisions.classes, decisions.confidence.tolist(), strict=True):
            start_s, end_s = round(run.time_s(start), 3), round(run.time_s(start + inputs.window), 3)
            predictions.append(Prediction(run.source, start_s, end_s, model.label(index), confidence))
    warn_of_askew(model, runs, reporter)
    return predictions


def predictions_csv(predictions: Iterable[Prediction]) -> str:
    return csv_text((field.name for field in fields(Prediction)), map(astuple, predictions))
