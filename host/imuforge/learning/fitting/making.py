"""From a recipe to the whole model: one stage or two, and then the refinements."""

from dataclasses import replace

import numpy as np

from ..features.prices import Allowance
from ..features.split import Study
from ..wearer.refining import refine
from .one_stage import Trained, make_flat
from .tuning import Recipe
from .two_stages import make_staged


def make(study: Study, recipe: Recipe, allowance: Allowance) -> Trained | None:
    """None if no feature is both useful and affordable."""
    trained = (make_staged if study.options.groups else make_flat)(study, recipe, allowance)
    if trained is None:
        return None
    column_of = {feature: column for column, feature in enumerate(study.examples.candidates)}
    columns = np.array([column_of[feature] for feature in trained.model.features])
    return replace(trained, model=refine(trained.model, study, columns))
