"""Cross-validated scores of a model of events."""

from dataclasses import dataclass, replace

import numpy as np

from imuforge_codegen.model import Model

from ...reporter import Reporter
from ..data.folds import Fold
from ..data.labelled import Labelled
from ..data.turning import AS_WORN, turn
from ..options import TrainOptions
from ..workers import Workers
from .folds import split_takes
from .proposals import Proposer
from .scoring import EventEvaluation, Outcome, judge, recall_of, score_outcomes
from .takes import Take, Takes, to_takes
from .training import train_on_takes


@dataclass(frozen=True)
class HeldOutEvents:
    """The scores, each fold's model, and every held-out take with its outcomes, and all those as `worn`."""

    scores: EventEvaluation
    models: list[Model]
    takes: list[Take]
    outcomes: list[list[Outcome]]
    worn: list[Outcome]


def evaluate_events(
    labelled: Labelled, options: TrainOptions, split: str, workers: Workers, reporter: Reporter
) -> EventEvaluation:
    data, folds = split_takes(to_takes(labelled, options, reporter), split, labelled.copies, options.seed, reporter)
    return replace(cross_validate(data, folds, split, options, workers).scores, faults=list(labelled.faults))


def cross_validate(
    data: Takes, folds: list[Fold], split: str, options: TrainOptions, workers: Workers
) -> HeldOutEvents:
    """Repeat all of training in each fold, and run the integer model over the takes that it kept out."""
    results = list(workers.map(_try_fold, (Proposer(data), options), folds, "Cross-validating"))
    takes = [data.takes[row] for fold in folds for row in fold.test]
    outcomes = [own for _, by_take, _ in results for own in by_take]
    worn = [outcome for _, _, own in results for outcome in own]
    models = [model for model, _, _ in results]
    scores = replace(
        score_outcomes(split, data.labels, takes, outcomes, recall_of(worn)),
        mounting=options.mounting,
        methods=[model.method for model in models],
        sensors=[sensor.name for sensor in data.inputs.sensors],
    )
    return HeldOutEvents(scores, models, takes, outcomes, worn)


def _try_fold(shared: tuple[Proposer, TrainOptions], fold: Fold) -> tuple[Model, list[list[Outcome]], list[Outcome]]:
    proposer, options = shared
    model, takes = train_on_takes(proposer, fold.train, options), [proposer.data.takes[row] for row in fold.test]
    worn = [outcome for take in takes if take.marks for outcome in judge_as_worn(model, take, options.mounting)]
    return model, [judge(model, take) for take in takes], worn


def judge_as_worn(model: Model, take: Take, mounting: str) -> list[Outcome]:
    """The outcomes on a take that is turned, as a whole, by the most that the mounting allows."""
    run, worst = take.run, AS_WORN.get(mounting)
    if not worst:
        return judge(model, take)
    key = f"{run.source} {run.start_s}"
    return judge(model, take, turn(run.counts[None], np.zeros(1, np.int64), key, model.inputs, worst)[0])
