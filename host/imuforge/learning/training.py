"""Fitting one model."""

import numpy as np

from imuforge_codegen.base import Ints
from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.model import Model

from ..recordings.reading import Data
from ..reporter import DEFAULT_REPORTER, Reporter, some
from .data.blocks import warn_of_thin_data
from .data.corpus import read_labelled, to_corpus
from .features.examples import Examples, to_examples
from .features.split import TrainingSplit
from .fitting.budgets import fit_within_budget
from .fitting.making import fit_to_estimate
from .fitting.one_stage import FittedModel
from .fitting.tuning import BLOCKS, Hyperparameters, tune
from .options import TrainOptions
from .workers import Workers, start_workers

NOTHING_TO_LEARN = "no feature differs between the classes; check the labels and the sensors with `imuforge inspect`"
_NEEDLESSLY_FAST_HZ = 150


def train(data: Data, options: TrainOptions | None = None, *, reporter: Reporter = DEFAULT_REPORTER) -> Model:
    """Choose features and a head by validation, fit them to everyone, and quantise the result.

    Raises `BudgetError` if no model fits `options.flash` and `options.ram`.
    """
    options = options or TrainOptions()
    with start_workers(options, reporter) as workers:
        corpus = to_corpus(read_labelled(data, options, reporter), options, reporter)
        warn_of_thin_data(corpus.index, corpus.inputs, reporter)
        if not options.rate_hz and corpus.inputs.rate_hz > _NEEDLESSLY_FAST_HZ:
            reporter.warn(
                f"the model takes the recordings' {corpus.inputs.rate_hz:g} Hz, which costs RAM and time on a device; "
                "for the motion of a body, try --rate 50"
            )
        return _train_on_all(to_examples(corpus, workers), options, workers, reporter)


def _train_on_all(examples: Examples, options: TrainOptions, workers: Workers, reporter: Reporter) -> Model:
    model = train_on(examples, np.arange(len(examples.index)), options, workers).model
    used = {signal for feature in model.features for signal in feature.signals}
    if idle := [sensor.name for sensor in model.inputs.sensors if not used.intersection(sensor.signals)]:
        reporter.warn(f"no chosen feature reads {some(idle)}; --sensors can leave that out of the frame")
    return model


def train_on(examples: Examples, rows: Ints, options: TrainOptions, workers: Workers) -> FittedModel:
    """Every step that learns from data, on these rows alone."""
    if len(rows) <= len(np.unique(examples.index.classes[rows])):
        raise ImuforgeError("there is only one window of each class; record for longer, or use a shorter --window")
    training = TrainingSplit.of(examples, rows, options, BLOCKS, workers)
    params = tune(training, workers)
    (fitted_model,) = workers.map(fit, training, [params], "Fitting")
    if fitted_model is None:
        raise ImuforgeError(NOTHING_TO_LEARN)
    return fitted_model


def fit(training: TrainingSplit, params: Hyperparameters) -> FittedModel | None:
    """The model that a recipe gives, within any budget. None if no feature is of any use."""
    if training.options.flash or training.options.ram:
        return fit_within_budget(training, params)
    return fit_to_estimate(training, params, training.budget)
