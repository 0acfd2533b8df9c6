"""Holds a model to a budget of flash and RAM. Estimates steer the search, and the compiler has the last word."""

from dataclasses import replace

import numpy as np

from imuforge_codegen.c.costs import Cost
from imuforge_codegen.errors import BudgetError

from ...recordings.recording import Floats
from ...toolchain.footprint import footprint
from ..features.prices import Allowance, Bill
from ..features.split import Study
from .making import make
from .one_stage import Trained
from .tuning import Recipe, leanest

_TRIES_TO_GROW = 2
"""Once a model fits, how often to try for a better one in the room that is left."""


def make_within_budget(study: Study, recipe: Recipe) -> Trained | None:
    """The best model found that compiles within the budget. None if no feature is of any use."""
    options, allowance = study.options, study.allowance
    budget = np.array([options.flash or np.inf, options.ram or np.inf])
    best: Trained | None = None
    seen: set[int] = set()
    misses = tries = 0
    while tries <= _TRIES_TO_GROW and (trained := make(study, recipe, allowance)):
        if best and (trained.model.hash in seen or trained.bound >= best.bound):
            break
        seen.add(trained.model.hash)
        spare = _spare(trained, budget)
        if (spare >= 0).all():
            best = trained
            if len(trained.selected) == recipe.size:
                break
        else:
            misses += 1
        tries += bool(best)
        # Move each limit by the estimate's error, and back off ever faster while nothing fits.
        corrected = np.array(trained.estimate[:2]) + np.where(spare < 0, spare * 2.0 ** max(0, misses - 2), spare)
        flash, ram = np.where(np.isfinite(budget), corrected, allowance.limit[:2])
        allowance = replace(allowance, limit=allowance.limit._replace(flash=flash, ram=ram))
    return best or _smallest(study, budget)


def _spare(trained: Trained, budget: Floats) -> Floats:
    size = footprint(trained.model)
    return np.asarray(budget - (size.flash, size.ram))


def _smallest(study: Study, budget: Floats) -> Trained | None:
    """One of the cheapest features under the leanest head. It owes nothing to the budget, so its size will do."""
    recipe, examples = Recipe("all", 1, leanest(study.options)), study.examples
    unlimited = replace(Allowance.of(examples.inputs, None, None), limit=Cost(np.inf, np.inf, np.inf))
    cheapest = np.sum([*study.cost(recipe.setting), 1.2 * Bill(examples.prices).extras().min(axis=0)], axis=0)
    frugal = replace(unlimited, limit=Cost(cheapest[0], cheapest[1], np.inf))
    if not (trained := make(study, recipe, frugal) or make(study, recipe, unlimited)):
        return None
    size = footprint(trained.model)
    if (budget >= (size.flash, size.ram)).all():
        return trained
    raise BudgetError.of(study.options.flash, study.options.ram, size.flash, size.ram)
