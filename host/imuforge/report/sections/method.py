"""The section on method: how each figure on the page was obtained."""

from collections.abc import Iterator
from dataclasses import fields
from importlib.metadata import version

from ...learning.data.turning import TILT_DEG
from ...learning.options import TrainOptions
from ...reporter import counted
from .. import page
from ..analysis.cross_validation import CrossValidation
from ..analysis.findings import Findings
from ..analysis.sensor_search import BEAM, FRONT_GAIN, MOST_FEATURES, POSITION_GAIN, WITHIN
from .phrases import listed

_UNREPORTED_OPTIONS = ("jobs", "scheduler")

_TESTED = {
    "strapped": f"Each window that is scored was turned by {TILT_DEG} degrees, each position about a random axis "
    "of its own, and any magnetometer to a random heading.",
    "any": "Each window that is scored was turned any way up, each position at random.",
    "fixed": "Nothing is taken to move, so this is the figure as recorded.",
}

_TRAINED = {
    "strapped": "Each training window was turned too, by any angle to half as much again, and no feature tells "
    "the heading.",
    "any": "The model has only features that no turning changes.",
    "fixed": "The model may rely on how each sensor sat, and on the heading.",
}


def section(found: Findings) -> page.Section:
    blocks = [page.bullets(_methods(found))]
    if warnings := [warning for warning in found.warnings if warning not in found.caveats]:
        blocks += [
            page.heading("Other warnings" if found.caveats else "Warnings"),
            page.bullets(dict.fromkeys(warnings)),
        ]
    return page.Section("How this was measured", blocks)


def _kept_out(cv: CrossValidation) -> str:
    index = cv.corpus.index
    people, folds = len(index.subjects), len(cv.folds)
    if cv.split == "time":
        return (
            "The last 30% of each person's windows of each activity were kept out, a whole window after training ends"
        )
    who = f"Each of the {people} people" if folds == people else f"Each of {folds} groups of the {people} people"
    together = ", and people who share samples were kept out together" * (len(set(index.fold_groups)) < people)
    return f"{who} was kept out in turn{together}"


def _windows(found: Findings) -> Iterator[str]:
    """How windows were labelled, and how they were turned."""
    options = found.options
    merged = f" The class “background” stands for {listed(options.background)}." if options.background else ""
    yield (
        "Windows run on through changes of label, as on a device, and each has the label at its centre. One whose "
        f"centre has no class is not scored.{merged}"
    )
    if found.window_was_chosen:
        yield (
            f"Some bouts are too short for the usual window, so it is {options.window_s:.3g} s. It was chosen once, "
            "with everyone in view, which may flatter the figures a little; imuforge evaluate chooses in each fold."
        )
    trained = _TRAINED[options.mounting]
    if found.given:
        trained = "--mounting chooses this test, whatever the model was trained for."
        trained += " Since the model smooths, all of a recording's windows had one turn." * bool(found.model.smoothing)
    yield (
        f"As worn, with the mounting “{options.mounting}”. {_TESTED[options.mounting]} "
        f"{trained} The turning is done in software: it cannot show a strap that slips, "
        "or a sensor on another part of the limb. Scores by person and by activity, and all the plots of decisions, "
        "are as recorded."
    )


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
            "They describe it on its own training windows, turned as in training, and none of them is an accuracy."
        )
    if found.evaluation:
        yield from _windows(found)
    yield "Flash is code and constants, and RAM is state and the deepest stack, compiled for Cortex-M0 at -Os."
    if found.search and cv:
        yield (
            f"What to wear. Each position was scored alone, and the best {BEAM} sets of each size were tried with "
            f"one position more, until that gained under {100 * POSITION_GAIN:g} points. The smallest within "
            f"{100 * WITHIN:g} points of the best was then tried with fewer sensors. Sets were ranked as worn, "
            "by LDA in float, as in imuforge select, which tries more of them. The front holds each set that beat "
            f"those with less to wear by {100 * FRONT_GAIN:g} points."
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
