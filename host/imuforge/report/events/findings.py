"""What the report on a model of events says: the model, its scores, and what it made of every take."""

from dataclasses import dataclass, replace

import numpy as np

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.model import Model

from ...learning.data.labelled import BACKGROUND, class_of, read_labelled
from ...learning.events.evaluation import cross_validate, judge_as_worn
from ...learning.events.folds import honest_split, split_takes
from ...learning.events.proposals import Proposer
from ...learning.events.scoring import EventEvaluation, Outcome, judge, recall_of, score_outcomes
from ...learning.events.takes import Take, mark_runs, to_takes
from ...learning.events.training import train_on_takes
from ...learning.options import TrainOptions
from ...learning.workers import start_workers
from ...recordings.counts import to_runs
from ...recordings.reading import Data, as_recordings
from ...reporter import Reporter, some
from ...toolchain.footprint import Footprint, footprint


@dataclass(frozen=True)
class EventFindings:
    """`outcomes` has those of each of `takes`. With no labels there are no `scores`, and every decision is extra."""

    model: Model
    size: Footprint
    options: TrainOptions
    scores: EventEvaluation | None
    takes: list[Take]
    outcomes: list[list[Outcome]]


def analyse_event_training(data: Data, options: TrainOptions, reporter: Reporter) -> EventFindings:
    """Cross-validate as `evaluate` does, and train on everything as `train` does."""
    with start_workers(options, reporter) as workers:
        labelled = read_labelled(data, options, reporter)
        whole = to_takes(labelled, options, reporter)
        split = honest_split(whole)
        held = cross_validate(
            *split_takes(whole, split, labelled.copies, options.seed, reporter), split, options, workers
        )
        model = train_on_takes(Proposer(whole), np.arange(len(whole.takes)), options)
    scores = replace(held.scores, faults=list(labelled.faults))
    return EventFindings(model, footprint(model), options, scores, held.takes, held.outcomes)


def analyse_event_model(data: Data, model: Model, options: TrainOptions, reporter: Reporter) -> EventFindings:
    """Run a model that is given, and score it on any labels."""
    recordings = as_recordings(data, subjects=options.subjects, reporter=reporter)
    labels = {name for each in recordings if (name := class_of(each.label, options))}
    if strange := sorted(labels - {*model.labels, BACKGROUND}):
        raise ImuforgeError(
            f"the model has no event called {some(strange)}; give the labels that hold none to --background"
        )
    runs, scores = to_runs(recordings, model.inputs, reporter), None
    takes = mark_runs(runs, model.inputs, options, reporter, least=1) if labels else [Take(run, (), ()) for run in runs]
    outcomes = [judge(model, take) for take in reporter.track(takes, "Predicting")]
    if labels:
        worn = [each for take in takes if take.marks for each in judge_as_worn(model, take, options.mounting)]
        scores = score_outcomes("given", list(model.labels), takes, outcomes, recall_of(worn))
        scores = replace(scores, mounting=options.mounting, sensors=[sensor.name for sensor in model.inputs.sensors])
    return EventFindings(model, footprint(model), options, scores, takes, outcomes)
