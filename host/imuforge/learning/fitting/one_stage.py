"""Turns a recipe into an integer model of one stage, with no refinements."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from imuforge_codegen.base import Ints, Table
from imuforge_codegen.c.costs import Cost
from imuforge_codegen.features import Feature
from imuforge_codegen.model import Model

from ..features.prices import Allowance
from ..features.split import Study
from .tuning import Recipe


@dataclass(frozen=True)
class Trained:
    """A model, with what is needed to score it and to weigh it against another.

    `selected` are the features that the float head takes, of which the model has those at `used`. `classes` gives
    the corpus's number for each of the model's. `estimate` is its cost, and `bound` selection's bound on its error.
    """

    model: Model
    selected: list[Feature]
    used: list[int]
    predict_float: Callable[[Table], Ints]
    classes: Ints
    estimate: Cost
    bound: float

    def decide(self, table: Table) -> tuple[Ints, Ints]:
        """The integer head's classes and the float one's, from a table of the selected features."""
        decided = self.model.head.scores(table[:, self.used]).argmax(axis=1)
        return self.classes[decided], self.classes[self.predict_float(table)]


def make_flat(study: Study, recipe: Recipe, allowance: Allowance) -> Trained | None:
    """Select features, fit the head and quantise it. None if no feature is both useful and affordable."""
    order = study.order(recipe.family, recipe.setting, allowance, recipe.size)
    if not len(order.features):
        return None
    examples, columns = study.examples, np.sort(order.features)
    sample, present = study.sample(study.rows, columns)
    fitted = recipe.setting.fit(sample, study.options.seed)
    selected = [examples.candidates[column] for column in columns]
    used = list(range(len(columns))) if fitted.used is None else fitted.used
    model = Model(
        labels=tuple(examples.index.labels[number] for number in present),
        method=recipe.setting.method,
        inputs=examples.inputs,
        features=tuple(selected[number] for number in used),
        head=fitted.quantise(),
    )
    estimate = Cost(*order.with_head(*study.cost(recipe.setting))[-1])
    return Trained(model, selected, used, fitted.predict_float, present, estimate, order.bound)
