"""Collects every figure in a report, for a model trained on the data or for one that is given."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.model import Model

from ...learning.data.corpus import to_corpus
from ...learning.data.labelled import Labelled, read_labelled
from ...learning.fitting.window_choice import with_best_window
from ...learning.options import TrainOptions
from ...learning.scoring.metrics import Evaluation, score_held_out
from ...learning.workers import Workers, start_workers, threads
from ...recordings.reading import Data, spool_recordings
from ...recordings.recording import Sensor
from ...recordings.spool import AnyRecording
from ...reporter import Collector, Reporter, T
from ...toolchain.footprint import Footprint, footprint
from .cross_validation import CrossValidation, fit_folds
from .decisions import Decisions, FeatureSample, OutOfFold, decide_all
from .geometry import Geometry, class_geometry
from .importance import Importance, permutation_importance
from .sensor_search import SensorSearch, search_sensors


class _ForwardingCollector(Collector):
    """A reporter that keeps the warnings for the page, and passes warnings and progress on."""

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
    """Everything that the sections of a report show.

    `model` was given, or else trained on everyone; then `decisions` are the folds' models', from `out_of_fold`.
    `recordings` are those that have all the model's sensors. `cv` is None if nothing can be trained on the data.
    """

    recordings: list[AnyRecording]
    options: TrainOptions
    model: Model
    decisions: Decisions
    features: FeatureSample
    cv: CrossValidation | None
    out_of_fold: OutOfFold | None
    search: SensorSearch | None
    warnings: list[str]

    @property
    def given(self) -> bool:
        return self.out_of_fold is None

    @property
    def split(self) -> str | None:
        """What the scored models never saw: `subject` or `time`. Of a given model, that cannot be known."""
        return self.cv.split if self.cv and not self.given else None

    @property
    def sensors(self) -> tuple[Sensor, ...]:
        return _sensors(self.model)

    @property
    def recommended(self) -> tuple[Sensor, ...]:
        """The sensors to wear. A given model needs all of its own, whatever a new one could do without."""
        return self.search.pick.worn if self.search and not self.given else self.sensors

    def evaluation(self) -> Evaluation:
        """The out-of-fold decisions, scored as `evaluate` scores them."""
        assert self.cv and self.out_of_fold
        return score_held_out(self.cv.split, self.cv.corpus.index.labels, self.out_of_fold.held, self.options)

    @cached_property
    def size(self) -> Footprint:
        return footprint(self.model)

    @cached_property
    def importance(self) -> Importance:
        return permutation_importance(self.model, self.features.table, self.options.seed)

    @cached_property
    def geometry(self) -> Geometry:
        return class_geometry(self.features)


def analyse_training(data: Data, options: TrainOptions, reporter: Reporter, always_tune: bool = False) -> Findings:
    """Cross-validate on the data, train a model on all of it, and search for fewer sensors."""
    collector = _ForwardingCollector(reporter)
    with start_workers(options, collector) as workers:
        labelled = read_labelled(data, options, collector)
        options = with_best_window(labelled, options, workers, collector)
        cv = CrossValidation.of(to_corpus(labelled, options, collector), options, workers, collector, always_tune)
        *fold_models, final = fit_folds([*cv.folds, cv.final_fold(workers)], workers)
        out_of_fold = OutOfFold.of(cv, fold_models, workers)
        search = search_sensors(cv, workers)
    model, examples = final.model, cv.whole.examples
    table = examples.take(cv.whole.rows, examples.columns_of(model.features))
    features = FeatureSample.of(table, [examples.index.labels[number] for number in examples.index.classes])
    usable, decisions = _usable_by(model, labelled.recordings), out_of_fold.to_decisions(cv.corpus)
    return Findings(usable, options, model, decisions, features, cv, out_of_fold, search, collector.messages)


def analyse_model(data: Data, model: Model, options: TrainOptions, reporter: Reporter) -> Findings:
    """Run a given model on the data and, if that has labels enough, search for fewer sensors."""
    collector, inputs = _ForwardingCollector(reporter), model.inputs
    recordings = spool_recordings(data, options.subjects, collector, threads(options))
    decisions, features = decide_all(model, recordings, collector)
    usable = _usable_by(model, recordings)
    cv = search = None
    if len(decisions.per_class) > 1:
        window_s = inputs.hops * decisions.hop_s
        options = replace(options, rate_hz=inputs.rate_hz, window_s=window_s, hop_s=decisions.hop_s)
        with start_workers(options, reporter) as workers:
            cv = _try_cross_validation([each for each in usable if each.label], options, workers, collector)
            search = search_sensors(cv, workers) if cv else None
    return Findings(usable, options, model, decisions, features, cv, None, search, collector.messages)


def _try_cross_validation(
    labelled: list[AnyRecording], options: TrainOptions, workers: Workers, reporter: Reporter
) -> CrossValidation | None:
    """Folds to compare sensors on, or None: data that a given model can run on may be too little for that."""
    quiet = Collector()
    try:
        corpus = to_corpus(Labelled(labelled), options, quiet)
        return CrossValidation.of(corpus, options, workers, quiet) if len(corpus.inputs.sensors) > 1 else None
    except ImuforgeError as error:
        reporter.warn(f"did not compare sensors: {error}")
        return None


def _sensors(model: Model) -> tuple[Sensor, ...]:
    return tuple(Sensor(sensor.position, sensor.kind) for sensor in model.inputs.sensors)


def _usable_by(model: Model, recordings: Sequence[AnyRecording]) -> list[AnyRecording]:
    needed = set(_sensors(model))
    return [recording for recording in recordings if needed.issubset(recording.sensors)]
