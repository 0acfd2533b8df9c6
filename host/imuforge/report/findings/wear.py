"""A shorter search than `select`'s, whose front is then scored as integer models."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from imuforge_codegen.base import Ints

from ...learning.features.candidates import FAMILIES
from ...learning.features.split import count
from ...learning.fitting.making import make
from ...learning.fitting.tuning import Recipe
from ...learning.heads import Setting
from ...learning.placement.picking import burden, optimism, pick, ranks
from ...learning.placement.rules import Rules, Worn, positions
from ...learning.placement.scoring import Bench, Scored, narrowed
from ...learning.placement.search import drop_sensors
from ...learning.training import realise
from ...learning.workers import Workers
from ...recordings.recording import Sensor
from ...toolchain.footprint import Footprint, footprint
from .holdouts import Holdout, Holdouts

WITHIN = 0.02
MOST_FEATURES = 96
BEAM = 2

WORTH_A_POSITION = 0.005

WORTH_A_ROW = 0.002
"""Each set on the front takes a model for every fold, so one that gains less than this is left off."""


@dataclass(frozen=True)
class Outfit:
    """Some sensors, their integer models' accuracy on held-out windows, and the size of one fitted to everyone."""

    worn: Worn
    accuracy: float
    size: Footprint


@dataclass(frozen=True)
class Wear:
    """`front` starts with the least to wear, and `optimism` has been taken off each accuracy.

    `without_compass` is the pick's positions with all their other sensors, if it has a magnetometer.
    """

    available: Worn
    searched: int
    front: list[Outfit]
    pick: Outfit
    without_compass: Outfit | None
    optimism: float


def find_wear(holdouts: Holdouts, workers: Workers) -> Wear | None:
    """None if there is only one sensor, or too little data to compare sensors on."""
    study = holdouts.whole
    sensors = tuple(Sensor(sensor.position, sensor.kind) for sensor in holdouts.corpus.inputs.sensors)
    if len(sensors) < 2 or len(study.blocks.tests) < 2:
        return None
    tested = np.sum([count(study, test) for test in study.blocks.tests.values()], axis=0)
    bench, rules = Bench(holdouts.corpus, study, tested), Rules(sensors, ())
    scored = _grow(bench, rules, workers)
    enough = scored[pick(np.array([each.accuracy for each in scored]), _ranks(scored), WITHIN)]
    scored = list(dict.fromkeys([*scored, *(smaller for _, smaller in drop_sensors(enough, rules, workers))]))
    scored.sort(key=lambda each: (burden(each), -each.accuracy))
    counts = np.array([list(each.by_unit().values()) for each in scored])
    flattery = optimism(counts[:, :, 0], counts[:, :, 1], _ranks(scored), WITHIN, study.options.seed)

    def measured(sets: Sequence[Scored]) -> dict[Scored, Outfit]:
        jobs = [(each.worn, _lean(each.recipe)) for each in sets]
        outfits = zip(sets, workers.map(_measure, holdouts, jobs, "Scoring the front"), strict=True)
        return {each: replace(own, accuracy=max(0.0, own.accuracy - flattery)) for each, own in outfits if own}

    if not (outfits := measured(_front(scored))):
        return None
    front = list(outfits.values())
    best = front[pick(np.array([outfit.accuracy for outfit in front]), _ranks(list(outfits)), WITHIN)]
    without_compass = None
    if any(sensor.kind == "mag" for sensor in best.worn):
        others = tuple(sensor for sensor in rules.at(positions(best.worn)) if sensor.kind != "mag")
        for each in bench.score({others: [enough.recipe.family]} if others else {}, workers, "Dropping the compass"):
            without_compass = outfits.get(each) or measured([each]).get(each)
    return Wear(sensors, len(scored), front, best, without_compass, flattery)


def _ranks(scored: Sequence[Scored]) -> Ints:
    return ranks([burden(each) for each in scored])


def _grow(bench: Bench, rules: Rules, workers: Workers) -> list[Scored]:
    """Each position alone, and then the best few sets of each size with one more position, while that helps."""
    places = positions(rules.sensors)
    scored = step = bench.score({rules.at([place]): FAMILIES for place in places}, workers, "Scoring each position")
    for _ in places[1:]:
        larger: dict[Worn, list[str]] = {}
        for leader in sorted(step, key=lambda each: -each.accuracy)[:BEAM]:
            has = positions(leader.worn)
            for place in (place for place in places if place not in has):
                larger.setdefault(rules.at([*has, place]), [leader.recipe.family])
        step = bench.score(larger, workers, "Scoring sets of positions")
        gain = max(each.accuracy for each in step) - max(each.accuracy for each in scored)
        scored = [*scored, *step]
        if gain < WORTH_A_POSITION:
            break
    return scored


def _front(scored: list[Scored]) -> list[Scored]:
    """Of sets in order of burden, those that clearly beat every one that is no more to wear in any way."""
    front: list[Scored] = []
    for each in scored:
        lighter = [other.accuracy for other in front if all(np.less_equal(burden(other), burden(each)))]
        if each.accuracy >= max(lighter, default=-1) + WORTH_A_ROW:
            front.append(each)
    return front


def _lean(recipe: Recipe) -> Recipe:
    setting = Setting("lda", recipe.setting.strength) if recipe.setting.method == "blend" else recipe.setting
    return Recipe(recipe.family, min(recipe.size, MOST_FEATURES), setting)


def _measure(holdouts: Holdouts, job: tuple[Worn, Recipe]) -> Outfit | None:
    """The search's recipe has seen everyone, so it gives only the size. Each fold is scored under its own."""
    worn, recipe = job
    if not (trained := realise(narrowed(holdouts.whole, worn), recipe)):
        return None
    right, tested = np.sum([_score(fold, worn) for fold in holdouts.folds], axis=0)
    return Outfit(worn, float(right / tested), footprint(trained.model)) if tested else None


def _score(fold: Holdout, worn: Worn) -> tuple[int, int]:
    """Windows right and windows tested. Where these sensors teach nothing, none is right."""
    study = narrowed(fold.study, worn)
    examples, rows = study.examples, study.examples.rows_among(fold.test)
    if not len(rows) or not (trained := make(study, _lean(fold.recipe), study.allowance)):
        return 0, len(rows)
    column = {id(feature): number for number, feature in enumerate(examples.candidates)}
    decided = trained.decide(examples.take(rows, np.array([column[id(feature)] for feature in trained.selected])))[0]
    return int((decided == examples.index.classes[rows]).sum()), len(rows)
