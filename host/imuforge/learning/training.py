"""Fitting one model."""

from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from imuforge_codegen import reference
from imuforge_codegen.base import Ints
from imuforge_codegen.model import Model

from ..recordings.reading import Data
from ..reporter import DEFAULT_REPORTER, Reporter, some
from .examples import Examples, load_examples
from .heads import FITTERS
from .heads.fitted import Fitted
from .options import TrainOptions
from .selection import select_features

_AUTO = "lda"
"""What `auto` trains: the head that selection is built for, and quick to fit."""


@dataclass(frozen=True)
class Trained:
    """A model, and where its features and classes lie in the examples that it came from."""

    model: Model
    fitted: Fitted
    selected: list[int]
    columns: list[int]
    classes: Ints

    def predict(self, examples: Examples, rows: Ints) -> Ints:
        return self.classes[reference.decide(self.model, examples.table[:, self.columns][rows]).classes]

    def predict_float(self, examples: Examples, rows: Ints) -> Ints:
        return self.classes[self.fitted.predict_float(examples.table[:, self.selected][rows])]


def train(data: Data, options: TrainOptions | None = None, *, reporter: Reporter = DEFAULT_REPORTER) -> Model:
    """Select features, fit a head on all the labelled windows, and quantise it."""
    options = options or TrainOptions()
    examples = load_examples(data, options, reporter)
    for all_rows in reporter.track([np.arange(len(examples.table))], "Fitting"):  # one step, shown as a task
        model = fit(examples, all_rows, options).model
    used = {signal for feature in model.features for signal in feature.signals}
    if idle := [sensor.name for sensor in model.inputs.sensors if not used.intersection(sensor.signals)]:
        reporter.warn(f"no chosen feature reads {some(idle)}; --sensors can leave that out of the frame")
    return model


def fit(examples: Examples, rows: Ints, options: TrainOptions) -> Trained:
    """Every step that learns from data, on these rows alone."""
    present, classes = np.unique(examples.classes[rows], return_inverse=True)
    table = examples.table[rows]
    method = _AUTO if options.model == "auto" else options.model
    # One thread adds floats in one order, so the same data and seed give the same bytes.
    with threadpool_limits(1):
        selected = select_features(table, classes)
        fitted = FITTERS[method](table[:, selected], classes, options.seed)
    columns = selected if fitted.used is None else [selected[index] for index in fitted.used]
    model = Model(
        labels=tuple(examples.labels[index] for index in present),
        method=method,
        inputs=examples.inputs,
        features=tuple(examples.candidates[column] for column in columns),
        head=fitted.head,
    )
    return Trained(model, fitted, selected, columns, present)
