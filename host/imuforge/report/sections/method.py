"""The section on method: how each figure on the page was obtained."""

from collections.abc import Iterator
from dataclasses import fields
from importlib.metadata import version

from ...learning.options import TrainOptions
from ...reporter import counted
from .. import page
from ..analysis.cross_validation import CrossValidation
from ..analysis.findings import Findings
from ..analysis.sensor_search import BEAM, FRONT_GAIN, MOST_FEATURES, POSITION_GAIN, WITHIN

_UNREPORTED_OPTIONS = ("jobs", "scheduler")


def section(found: Findings) -> page.Section:
    blocks = [page.bullets(_methods(found))]
    if found.warnings:
        blocks += [page.heading("Warnings"), page.bullets(dict.fromkeys(found.warnings))]
    return page.Section("How this was measured", blocks)


def _kept_out(cv: CrossValidation) -> str:
    people, folds = len(cv.corpus.index.subjects), len(cv.folds)
    if cv.split == "time":
        return (
            "The last 30% of each person's windows of each activity were kept out, a whole window after training ends"
        )
    who = f"Each of the {people} people" if folds == people else f"Each of {folds} groups of the {people} people"
    return f"{who} was kept out in turn"


def _methods(found: Findings) -> Iterator[str]:
    cv = found.cv
    if found.given:
        yield "The given model decided every window in integers, as a device would. Nothing was fitted to score it."
    elif cv:
        choices = (
            "The choice of features and head, the scaling and the fitting were done anew on the rest, as imuforge "
            "evaluate does them"
            if cv.tuned
            else "Features were selected, scaled and fitted anew on the rest. To be quick on this much data, nothing "
            f"was tuned: the family of features, their number (at most {cv.folds[0].params.size}) and the head "
            "are fixed defaults. imuforge evaluate and imuforge train tune those too, so their figures can differ"
        )
        yield f"Accuracy. {_kept_out(cv)}. {choices}. The integer model then decided every window kept out."
        yield (
            "Size, importance, PCA and centroids are those of one more model, made in the same way from everyone. "
            "They describe it on its own training windows, and none of them is an accuracy."
        )
    yield "Flash is code and constants, and RAM is state and the deepest stack, compiled for Cortex-M0 at -Os."
    if found.search and cv:
        yield (
            f"What to wear. Each position was scored alone, and the best {BEAM} sets of each size were tried with "
            f"one position more, until that gained under {100 * POSITION_GAIN:g} points. The smallest within "
            f"{100 * WITHIN:g} points of the best was then tried with fewer sensors. Sets were ranked by LDA in "
            "float, as in imuforge select, which tries more of them. The front holds each set that beat those with "
            f"less to wear by {100 * FRONT_GAIN:g} points."
        )
        yield (
            f"Each set on the front was then scored as a lean integer model: at most {MOST_FEATURES} features, "
            f"and LDA in place of a blend. {_kept_out(cv)}, and windows that overlap much were thinned. The "
            "allowance for picking a winner comes from drawing the people, or stretches of time, again at random. "
            "imuforge train may make a larger and better model of the same sensors."
        )
    options, default = found.options, TrainOptions()
    chosen = [
        f"{name} = {', '.join(value) if isinstance(value, list | tuple) else value}"
        for name in (field.name for field in fields(options) if field.name not in _UNREPORTED_OPTIONS)
        if (value := getattr(options, name)) and value != getattr(default, name)
    ]
    given = f"{counted(len(chosen), 'option')}: {'; '.join(chosen)}" if chosen else "the default options"
    yield f"Written by imuforge {version('imuforge')}, with {given}."
