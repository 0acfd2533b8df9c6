"""A model's decisions on recordings."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, fields, replace

from imuforge_codegen import reference
from imuforge_codegen.events.spotting import with_rest
from imuforge_codegen.model import Model

from ..recordings.counts import Run, to_runs
from ..recordings.reading import Data, as_recordings
from ..recordings.spool import AnyRecording
from ..recordings.tables.csv_writing import csv_text
from ..reporter import DEFAULT_REPORTER, Reporter
from .askew import warn_of_askew


@dataclass(frozen=True)
class Prediction:
    """One window: where it lies on its recording's own clock, its label, and a confidence from 0 to 100.

    For an event, `start_s` is when it began and `end_s` when it was decided.
    `count` is the steps or repetitions that it adds to its label's, or None if the model counts none.
    """

    recording: str
    start_s: float
    end_s: float
    label: str
    confidence: int
    count: int | None = None


def predict(model: Model, data: Data, *, reporter: Reporter = DEFAULT_REPORTER) -> list[Prediction]:
    """Decide every window or event with the integer reference, as a device would. Warns of a sensor that sits askew."""
    runs, predictions = runs_for(model, as_recordings(data, reporter=reporter), reporter), []
    for run in reporter.track(runs, "Predicting"):
        decisions = reference.run(model, run.counts)
        starts, lasts = (samples.tolist() for samples in decisions.spans(model.inputs))
        counts = [None] * len(starts) if decisions.counted is None else decisions.counted.tolist()
        rows = zip(starts, lasts, decisions.classes, decisions.confidence.tolist(), counts, strict=True)
        for start, last, index, confidence, count in rows:
            start_s, end_s = round(run.time_s(start), 3), round(run.time_s(last + 1), 3)
            predictions.append(Prediction(run.source, start_s, end_s, model.label(index), confidence, count))
    warn_of_askew(model, runs, reporter)
    return predictions


def runs_for(model: Model, recordings: Sequence[AnyRecording], reporter: Reporter) -> list[Run]:
    """The recordings as a model takes them. For events each ends in rest, so that a take may be cut to its event."""
    runs = to_runs(recordings, model.inputs, reporter)
    if events := model.events:
        return [replace(run, counts=with_rest(events.trigger, run.counts)) for run in runs]
    return runs


def predictions_csv(predictions: Sequence[Prediction]) -> str:
    """A row for each, with a column of counts only if there are any."""
    columns = slice(None if any(each.count is not None for each in predictions) else -1)
    names = (field.name for field in fields(Prediction)[columns])
    return csv_text(names, (astuple(each)[columns] for each in predictions))
