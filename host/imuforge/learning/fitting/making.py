"""From a recipe to the whole model: one stage or two, and then the refinements."""

from dataclasses import replace

import numpy as np

from ..features.prices import CostBudget
from ..features.split import TrainingSplit
from ..wearer.refining import refine
from .one_stage import FittedModel, fit_one_stage
from .tuning import Hyperparameters
from .two_stages import fit_two_stages


def fit_to_estimate(training: TrainingSplit, params: Hyperparameters, budget: CostBudget) -> FittedModel | None:
    """None if no feature is both useful and affordable."""
    fitted_model = (fit_two_stages if training.options.groups else fit_one_stage)(training, params, budget)
    if fitted_model is None:
        return None
    column_of = {feature: column for column, feature in enumerate(training.examples.candidates)}
    columns = np.array([column_of[feature] for feature in fitted_model.model.features])
    return replace(fitted_model, model=refine(fitted_model.model, training, columns))
