"""Chooses the sensor to count on, and each class's signal and period, from the rhythms of the training bouts."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from imuforge_codegen.counting import MAX_COUNTERS, Counting
from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.model import Model

from .rhythms import Rhythm, block_shift_for, counter_for

_LEAST_MAGNITUDE_SHARE = 0.3
"""With less, the motion is mostly a turning, which the magnitude sees twice a cycle or not at all."""

_CLEARLY_FEWER = 0.4
"""True counts overrule that if the other signal errs by under this share as much."""

_ALIKE = 1.3
"""Classes whose periods are within this ratio share a counter."""

_KEPT_WINDOWS, _KEPT_WINDOWS_SMOOTHED = 0.75, 1.25
"""How long after a bout begins its class is decided."""


class _Choice(NamedTuple):
    swing: bool
    period: float
    misfit: float


def fit_counting(model: Model, rhythms: Sequence[Rhythm]) -> Counting | None:
    """The counters of the model's classes that have rhythms. An accelerometer counts if there is one."""
    usable = [each for each in rhythms if each.sensor in model.inputs.sensors and each.label in model.labels]
    usable = [each for each in usable if each.sensor.kind == "acc"] or usable
    if not usable:
        return None
    labels = sorted({each.label for each in usable})
    by_sensor = {
        sensor.name: [
            _choose([each for each in usable if (each.sensor, each.label) == (sensor, own)]) for own in labels
        ]
        for sensor in dict.fromkeys(each.sensor for each in usable)
    }
    sensor = min(by_sensor, key=lambda name: sum(choice.misfit for choice in by_sensor[name]))
    groups = _group(dict(zip(labels, by_sensor[sensor], strict=True)))
    if len(groups) > MAX_COUNTERS:
        raise ImuforgeError(f"a model has at most {MAX_COUNTERS} counters; give --count fewer labels")
    shift = block_shift_for(min(choice.period for choice in groups))
    kept = model.inputs.window * (_KEPT_WINDOWS_SMOOTHED if model.smoothing else _KEPT_WINDOWS)
    number_of = {label: number for number, own in enumerate(groups.values()) for label in own}
    return Counting(
        sensor=sensor,
        block_shift=shift,
        counters=tuple(counter_for(choice.period, choice.swing, shift, kept) for choice in groups),
        counter_of=tuple(number_of.get(label, -1) for label in model.labels),
    )


def _choose(bouts: Sequence[Rhythm]) -> _Choice:
    """How to count one class on one sensor. Bouts with true counts decide, if there are any."""
    has_gravity = bouts[0].sensor.kind == "acc"
    swing = bool(not has_gravity or np.median([each.magnitude_share for each in bouts]) < _LEAST_MAGNITUDE_SHARE)
    misfit = 1 - np.median([each.clarity for each in bouts])
    if errors := [each.errors for each in bouts if each.errors]:
        bouts, means = [each for each in bouts if each.errors], np.mean(errors, axis=0)
        swing ^= bool(has_gravity and means[1 - swing] < _CLEARLY_FEWER * means[int(swing)])
        misfit = means[int(swing)]
    return _Choice(swing, float(np.median([each.periods[swing] for each in bouts])), float(misfit))


def _group(choices: dict[str, _Choice]) -> dict[_Choice, list[str]]:
    """The labels of each counter."""
    groups: list[list[str]] = []
    for label in sorted(choices, key=choices.__getitem__):
        first, own = choices[groups[-1][0]] if groups else None, choices[label]
        if first and first.swing == own.swing and own.period <= _ALIKE * first.period:
            groups[-1].append(label)
        else:
            groups.append([label])
    return {
        choices[own[0]]._replace(period=float(np.sqrt(choices[own[0]].period * choices[own[-1]].period))): own
        for own in groups
    }
