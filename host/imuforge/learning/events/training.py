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
from .fitting import Fitter, Namer
from .proposals import Proposer
from .takes import events_by_label, to_takes
from .triggers import RINGS, learn_trigger

_STRENGTHS = {
    "blend": (0.3,),
    "logistic": (0.01,),
    "lda": (0.3,),
    "kmeans": (3, 1),
    "tree": (1, 0.25),
    "forest": (32, 8, 2),
}
"""The usual strength of each head, and then any smaller ones for a budget."""

_AUTO = (DTW, "logistic", "forest")
_MOST_TEMPLATES, _MOST_EACH, _GATE_EACH = 32, 4, 2

_BETTER = 0.01
"""The share of events by which another head must beat templates, which are smaller and reject more."""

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
    each = max(_GATE_EACH, min(_MOST_EACH, _MOST_TEMPLATES // len(data.labels)))
    events = events_by_label(data.takes[row] for row in rows).total()
    for ring in RINGS if options.ram else RINGS[:1]:
        fitter = Fitter(learn_trigger(proposer, rows, slicing, ring), data.inputs, data.labels, slicing, options)
        methods = _AUTO if options.model == "auto" else (options.model,)
        if len(data.labels) == 1 and not fitter.knows_other:
            if DTW not in methods:
                raise ImuforgeError(
                    f"--model {options.model} has nothing to tell {data.labels[0]!r} from; "
                    "give --background with recordings of other movement, or use --model dtw"
                )
            methods = (DTW,)
        tried = [fitter.validate(_namers(method, each)[0]) for method in methods]
        tried.sort(key=lambda own: -own.merit + (own.namer.method != DTW) * (1 + _BETTER * events))
        yield from map(fitter.fit, tried)
        for namer in _namers(methods[0], each)[1:]:
            yield fitter.fit(fitter.validate(namer))


def _namers(method: str, each: int) -> list[Namer]:
    """A method as it is at its best, and then in less and less flash."""
    if method == DTW:
        return [Namer(DTW, 0, count) for count in range(each, 0, -1)]
    strengths = _STRENGTHS[method]
    return [*(Namer(method, strength, _GATE_EACH) for strength in strengths), Namer(method, strengths[-1], 1)]


def _slicing(inputs: Inputs, options: TrainOptions) -> Slicing:
    """Shapes, unless the sensors may be any way up, and as many profiles as there is room for."""
    sensors = len(inputs.sensors)
    every = (Slicing(shapes=options.mounting != "any", profiles=count) for count in range(sensors, -1, -1))
    return next(slicing for slicing in every if slicing.count(sensors) <= MAX_FEATURES)
