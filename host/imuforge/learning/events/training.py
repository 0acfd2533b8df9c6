"""Trains a model of events: the trigger, then the best head by validation, all within any budget."""

from collections.abc import Iterator

import numpy as np

from imuforge_codegen.arrays import Ints
from imuforge_codegen.errors import BudgetError, ImuforgeError
from imuforge_codegen.events.slices import Slicing
from imuforge_codegen.inputs import Inputs
from imuforge_codegen.model import MAX_FEATURES, Model

from ...reporter import Reporter
from ...toolchain.footprint import Footprint, footprint
from ..data.labelled import Labelled
from ..options import DTW, TrainOptions
from .fitting import OTHER_TEMPLATES, Fitter, Namer, Validated
from .proposals import Proposer
from .takes import events_by_label, to_takes
from .triggers import RINGS, learn_triggers

_STRENGTHS = {
    "blend": (0.3,),
    "logistic": (0.01,),
    "lda": (0.3,),
    "kmeans": (3, 1),
    "tree": (1, 0.25),
    "forest": (16, 4, 2),
}
"""The usual strength of each head, and then any smaller ones for a budget."""

_IMPACT_TREES = 64
"""Falls differ so much that it takes a larger forest to tell them from daily life."""

_AUTO = (DTW, "logistic", "forest")
_MOST_TEMPLATES, _MOST_EACH, _GATE_EACH = 32, 4, 2

_BETTER = {"logistic": 0.01, "forest": 0.02}
"""The share of events by which each must beat templates, which are smaller and reject more."""

_FEW_TAKES = 5


def train_events(labelled: Labelled, options: TrainOptions, reporter: Reporter) -> Model:
    if options.enrol or options.spare:
        reporter.warn("a model of events needs no --enrol or --spare: `imuforge enrol` adds to any, on the host")
    data = to_takes(labelled, options, reporter)
    label, fewest = events_by_label(data.takes).most_common()[-1]
    if fewest < _FEW_TAKES:
        reporter.warn(f"{label!r} has only {fewest} takes; with 10 or more of each event, fewer will be missed")
    return train_on_takes(Proposer(data), np.arange(len(data.takes)), options)


def train_on_takes(proposer: Proposer, rows: Ints, options: TrainOptions) -> Model:
    """Train on the takes with these numbers alone. `evaluate` does this in each fold."""
    sizes: list[Footprint] = []
    for model in _models(proposer, rows, options):
        if not (options.flash or options.ram):
            return model
        sizes.append(size := footprint(model))
        if size.flash <= (options.flash or size.flash) and size.ram <= (options.ram or size.ram):
            return model
    raise BudgetError.of(options.flash, options.ram, sizes[-1].flash, sizes[-1].ram, "one template for each label")


def _models(proposer: Proposer, rows: Ints, options: TrainOptions) -> Iterator[Model]:
    """The best model first, and then ever smaller ones."""
    data, slicing = proposer.data, _slicing(proposer.data.inputs, options)
    events = events_by_label(data.takes[row] for row in rows).total()

    def merit(fitter: Fitter, own: Validated) -> float:
        handicap = fitter.triggered.cost + _BETTER.get(own.namer.method, 0)
        return own.merit - events * handicap - (own.namer.method != DTW)

    for ring in RINGS if options.ram else RINGS[:1]:
        triggers = learn_triggers(proposer, rows, slicing, ring)
        fitters = [Fitter(triggered, data.inputs, data.labels, slicing, options) for triggered in triggers]
        tried = [(each, each.validate(_namers(method, each)[0])) for each in fitters for method in _methods(each)]
        tried.sort(key=lambda pair: -merit(*pair))
        yield from (fitter.fit(validated) for fitter, validated in tried)
        best = tried[0][0]
        yield from (best.fit(best.validate(namer)) for namer in _namers(_methods(best)[0], best)[1:])


def _methods(fitter: Fitter) -> tuple[str, ...]:
    asked = fitter.options.model
    if len(fitter.labels) > 1 or fitter.knows_other:
        return _AUTO if asked == "auto" else (asked,)
    if asked not in ("auto", DTW):
        raise ImuforgeError(
            f"--model {asked} has nothing to tell {fitter.labels[0]!r} from; "
            "give --background with recordings of other movement, or use --model dtw"
        )
    return (DTW,)


def _namers(method: str, fitter: Fitter) -> list[Namer]:
    """A method as it is at its best, and then in less and less flash."""
    if method == DTW:
        share = _MOST_TEMPLATES // (len(fitter.labels) + OTHER_TEMPLATES * fitter.knows_other)
        each = max(_GATE_EACH, min(_MOST_EACH, share))
        return [Namer(DTW, 0, count) for count in range(each, 0, -1)]
    strengths = (_IMPACT_TREES,) * (method == "forest" and fitter.triggered.trigger.kind == "impact") + _STRENGTHS[
        method
    ]
    return [*(Namer(method, strength, _GATE_EACH) for strength in strengths), Namer(method, strengths[-1], 1)]


def _slicing(inputs: Inputs, options: TrainOptions) -> Slicing:
    """Shapes, unless the sensors may be any way up, and as many profiles as there is room for."""
    sensors = len(inputs.sensors)
    every = (Slicing(shapes=options.mounting != "any", profiles=count) for count in range(sensors, -1, -1))
    return next(slicing for slicing in every if slicing.count(sensors) <= MAX_FEATURES)
