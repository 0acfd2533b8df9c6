"""Chooses features, head and regularisation, by validation within the training windows.

LDA, which costs almost nothing to fit, settles the family of features and how many to take. The heads then race
on those features. A few people are a noisy judge, so a default stands unless another choice clearly beats it.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from imuforge_codegen.base import Ints

from ...recordings.recording import Floats
from ...reporter import T
from ..features.candidates import FAMILIES
from ..features.selection import Order
from ..features.split import SIZES, Attempt, Study, try_features
from ..heads import METHODS, SHRINKAGES, Setting
from ..options import TrainOptions
from ..workers import Workers

BLOCKS = 5

_AUTO_RIVALS = (Setting("logistic", 0.003), Setting("kmeans", 3), Setting("forest", 16))

_CLEAR_LEAD = 0.005
"""How much more accurate than the default a head or a shrinkage must be. A family needs half of it."""

_CONFIDENCE = 0.95
"""Of the one-sided t-test, across blocks, that a lead must also pass unless it is decisive."""

_DECISIVE_LEAD = 0.1

_WORTH_ITS_SIZE = 0.001
"""More features must gain this much."""

_HOPELESS = 0.02
"""A head this far behind on the hardest block leaves the race at once."""

_UNVALIDATED_SIZE = 16

_TRIAL_ROWS_PER_CLASS, _LEAST_TRIAL_ROWS = 150, 1500


@dataclass(frozen=True)
class Recipe:
    """All that validation chooses. `size` is the most features to take."""

    family: str
    size: int
    setting: Setting


def menu(options: TrainOptions, shrinkage: float = SHRINKAGES[0]) -> list[Setting]:
    """The heads that the options allow, with the default first."""
    if options.model in ("blend", "lda"):
        return [Setting(options.model, shrinkage)]
    if options.model == "auto" and options.groups:
        return [Setting("blend", shrinkage)]
    if options.model == "auto":
        lean = [Setting("tree", scale) for scale in (1, 0.5, 0.25)] if options.flash else []
        return [Setting("blend", shrinkage), Setting("lda", shrinkage), *_AUTO_RIVALS, *lean]
    method = METHODS[options.model]
    lean_strengths = method.lean if options.flash or options.ram else ()
    return [Setting(options.model, strength) for strength in (*method.strengths, *lean_strengths)]


def leanest(options: TrainOptions) -> Setting:
    """The head that leaves the most room for features; for `auto`, its default."""
    settings = menu(options)
    return settings[-1] if options.model != "auto" and (options.flash or options.ram) else settings[0]


def best_features(right: Ints, windows: Ints) -> tuple[int, int, int]:
    """The family, shrinkage and size to use, as indices.

    `right` counts correct windows by family, shrinkage, size and held-out block; `windows` counts each block's.
    """
    padded = np.pad(right, ((0, 0), (0, 0), (1, 1), (0, 0)), mode="edge")
    smooth = (padded[:, :, :-2] + 2 * right + padded[:, :, 2:]) / 4
    accuracy = smooth.sum(axis=3) / windows.sum()
    by_family = accuracy[:, 0].max(axis=1)
    family = int(by_family.argmax()) if by_family.max() > by_family[0] + _CLEAR_LEAD / 2 else 0
    at_best_size = smooth[family, :, accuracy[family, 0].argmax()]
    shrinkage = _clear_winner(dict(enumerate(at_best_size - at_best_size[0])), windows, 0)
    by_size = accuracy[family, shrinkage]
    enough = int(np.argmax(by_size >= by_size.max() - _WORTH_ITS_SIZE))
    # The final fit has more people than any trial, and so can feed more features.
    return family, shrinkage, min(enough + 1, len(SIZES) - 1)


def _clear_winner(leads: Mapping[T, ArrayLike], windows: Ints, default: T) -> T:
    """Of the rivals whose lead over the default, in windows of each block, is large and steady, the best."""

    def is_clear(lead: Floats) -> bool:
        if len(lead) < 2 or lead.sum() <= _CLEAR_LEAD * windows.sum():
            return bool(lead.sum() > _DECISIVE_LEAD * windows.sum())
        error = lead.std(ddof=1) * np.sqrt(len(lead))
        return bool(lead.sum() > min(stdtrit(len(lead) - 1, _CONFIDENCE) * error, _DECISIVE_LEAD * windows.sum()))

    clear = {rival: np.sum(lead) for rival, lead in leads.items() if is_clear(np.asarray(lead, dtype=np.float64))}
    return max(clear, key=clear.__getitem__, default=default)


def choose(study: Study, workers: Workers) -> Recipe:
    tests, families = study.blocks.tests, list(FAMILIES)
    if not tests:
        return Recipe(families[0], _UNVALIDATED_SIZE, leanest(study.options))
    attempts = [Attempt(family, block, leanest(study.options)) for family in families for block in tests]
    trials = dict(zip(attempts, workers.map(try_features, study, attempts, "Choosing features"), strict=True))
    right = np.array([trial.right.sum(axis=(2, 3)) for trial in trials.values()])
    right = right.reshape(len(families), len(tests), len(SHRINKAGES), len(SIZES)).transpose(0, 2, 3, 1)
    windows = np.array([len(test) for test in tests.values()])
    family, shrinkage, size = best_features(right, windows)

    orders = {attempt.block: trial.order for attempt, trial in trials.items() if attempt.family == families[family]}
    # Where the allowance ended every order, it may as well end the final one.
    most = SIZES[size] if any(len(order.features) > SIZES[size] for order in orders.values()) else SIZES[-1]
    by_block = right[family, shrinkage, size] / windows
    hardest_first = [list(tests)[number] for number in np.argsort(by_block, kind="stable")]
    settings = menu(study.options, SHRINKAGES[shrinkage])
    if study.options.model == "auto" and by_block.min() == 1:
        settings = settings[:1]
    setting = _race(study, settings, {block: orders[block] for block in hardest_first}, most, workers)
    return Recipe(families[family], most, setting)


class _Heat(NamedTuple):
    setting: Setting
    block: int
    columns: Ints


def _race(study: Study, settings: list[Setting], orders: dict[int, Order], most: int, workers: Workers) -> Setting:
    """Score the heads a block at a time, dropping those that fall behind the first."""

    def columns(setting: Setting, block: int) -> Ints:
        affordable = orders[block].affordable(*study.cost(setting), study.allowance.limit)
        return orders[block].features[: min(affordable, most)]

    feasible = [setting for setting in settings if all(len(columns(setting, block)) for block in orders)]
    if not feasible:
        return leanest(study.options)
    default = feasible[0]
    leads: dict[Setting, list[int]] = {setting: [] for setting in feasible[1:]}
    windows = 0
    for heats_run, block in enumerate(orders):
        if not leads:
            break
        heats = [_Heat(setting, block, columns(setting, block)) for setting in (default, *leads)]
        to_beat, *others = workers.map(_run_heat, study, heats, "Choosing a head")
        windows += len(study.blocks.tests[block])
        for lead, right in zip(leads.values(), others, strict=True):
            lead.append(right - to_beat)
        least = _CLEAR_LEAD if heats_run else -_HOPELESS
        leads = {setting: lead for setting, lead in leads.items() if sum(lead) > least * windows}
    return _clear_winner(leads, np.array([len(study.blocks.tests[block]) for block in orders]), default)


def _run_heat(study: Study, heat: _Heat) -> int:
    """How many windows of the held-out block a head gets right, once fitted to a spread of the others'."""
    index = study.examples.index
    rows = np.concatenate([block for number, block in enumerate(study.blocks.rows) if number != heat.block])
    by_class = [rows[index.classes[rows] == number] for number in np.unique(index.classes[rows])]
    each = max(_TRIAL_ROWS_PER_CLASS, _LEAST_TRIAL_ROWS // len(by_class))
    rows = np.concatenate([own[np.linspace(0, len(own) - 1, min(each, len(own)), dtype=int)] for own in by_class])
    sample, present = study.sample(rows, heat.columns)
    test = study.blocks.tests[heat.block]
    fitted = heat.setting.fit(sample, study.options.seed)
    decided = fitted.predict_float(study.examples.take(test, heat.columns))
    return int((present[decided] == index.classes[test]).sum())
