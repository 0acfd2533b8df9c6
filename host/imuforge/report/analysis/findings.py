"""All that a report tells, for a model trained on the data or for one that is given."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.model import Model

from ...learning.data.corpus import read_labelled, to_corpus
from ...learning.evaluation import Evaluation, score_decisions
from ...learning.options import TrainOptions
from ...learning.workers import Workers, start_workers, threads
from ...recordings.reading import Data, spool_recordings
from ...recordings.recording import Sensor
from ...recordings.spool import Recorded
from ...reporter import Collector, Reporter, T
from ...toolchain.footprint import Footprint, footprint
from .cross_validation import Holdouts, fit_each
from .decisions import Decisions, Features, HeldOut, decide_all
from .geometry import Geometry, lay_out
from .importance import Importance, weigh
from .sensor_search import Wear, find_wear


class Noting(Collector):
    """Keeps the warnings for the page, and passes everything on."""

    def __init__(self, reporter: Reporter) -> None:
        super().__init__()
        self._reporter = reporter

    def warn(self, message: str) -> None:
        super().warn(message)
        self._reporter.warn(message)

    def track(self, items: Sequence[T], task: str) -> Iterable[T]:
        return self._reporter.track(items, task)


@dataclass(frozen=True)
class Findings:
    """`model` was given, or else fitted to everyone; then `decisions` are the folds' models', on `held_out` windows.

    `recordings` are those that have all the model's sensors. `holdouts` is None if nothing can be trained on the data.
    """

    recordings: list[Recorded]
    options: TrainOptions
    model: Model
    decisions: Decisions
    features: Features
    holdouts: Holdouts | None
    held_out: HeldOut | None
    wear: Wear | None
    warnings: list[str]

    @property
    def given(self) -> bool:
        return self.held_out is None

    @property
    def split(self) -> str | None:
        """What was kept from the models that were scored. Of a given model, that cannot be known."""
        return self.holdouts.split if self.holdouts and not self.given else None

    @property
    def sensors(self) -> tuple[Sensor, ...]:
        return _sensors(self.model)

    @property
    def to_wear(self) -> tuple[Sensor, ...]:
        """A given model needs all of its own sensors, whatever a new one could do without."""
        return self.wear.pick.worn if self.wear and not self.given else self.sensors

    def evaluation(self) -> Evaluation:
        """The held-out decisions, scored as `evaluate` scores them."""
        assert self.holdouts and self.held_out
        tested = self.holdouts.corpus.index.take(self.held_out.windows)
        return score_decisions(self.holdouts.split, tested, self.held_out.decided, self.held_out.in_float)

    @cached_property
    def size(self) -> Footprint:
        return footprint(self.model)

    @cached_property
    def importance(self) -> Importance:
        return weigh(self.model, self.features.table, self.options.seed)

    @cached_property
    def geometry(self) -> Geometry:
        return lay_out(self.features)


def of_training(data: Data, options: TrainOptions, reporter: Reporter, always_tune: bool = False) -> Findings:
    noting = Noting(reporter)
    with start_workers(options, noting) as workers:
        recordings = read_labelled(data, options, noting)
        holdouts = Holdouts.of(to_corpus(recordings, options, noting), options, workers, noting, always_tune)
        *fold_models, final = fit_each([*holdouts.folds, holdouts.on_everyone(workers)], workers)
        held_out = HeldOut.of(holdouts, fold_models, workers)
        wear = find_wear(holdouts, workers)
    model, examples = final.model, holdouts.whole.examples
    table = examples.take(holdouts.whole.rows, examples.columns_of(model.features))
    features = Features.of(table, [examples.index.labels[number] for number in examples.index.classes])
    usable, decisions = _fit_for(model, recordings), held_out.named(holdouts.corpus)
    return Findings(usable, options, model, decisions, features, holdouts, held_out, wear, noting.messages)


def of_model(data: Data, model: Model, options: TrainOptions, reporter: Reporter) -> Findings:
    noting, inputs = Noting(reporter), model.inputs
    recordings = spool_recordings(data, options.subjects, noting, threads(options))
    decisions, features = decide_all(model, recordings, noting)
    usable = _fit_for(model, recordings)
    holdouts = wear = None
    if len(decisions.per_class) > 1:
        window_s = inputs.hops * decisions.hop_s
        options = replace(options, rate_hz=inputs.rate_hz, window_s=window_s, hop_s=decisions.hop_s)
        with start_workers(options, reporter) as workers:
            holdouts = _afresh([recording for recording in usable if recording.label], options, workers, noting)
            wear = find_wear(holdouts, workers) if holdouts else None
    return Findings(usable, options, model, decisions, features, holdouts, None, wear, noting.messages)


def _afresh(labelled: list[Recorded], options: TrainOptions, workers: Workers, reporter: Reporter) -> Holdouts | None:
    """Data that a given model can be run on may still be too little to compare sensors on."""
    quiet = Collector()
    try:
        corpus = to_corpus(labelled, options, quiet)
        return Holdouts.of(corpus, options, workers, quiet) if len(corpus.inputs.sensors) > 1 else None
    except ImuforgeError as error:
        reporter.warn(f"did not compare sensors: {error}")
        return None


def _sensors(model: Model) -> tuple[Sensor, ...]:
    return tuple(Sensor(sensor.position, sensor.kind) for sensor in model.inputs.sensors)


def _fit_for(model: Model, recordings: Sequence[Recorded]) -> list[Recorded]:
    needed = set(_sensors(model))
    return [recording for recording in recordings if needed.issubset(recording.sensors)]
