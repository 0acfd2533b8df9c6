"""Models built by hand, to reach corners that training does not."""

from itertools import combinations

import numpy as np

from imuforge import Model, Sensor
from imuforge.learning.features.candidates import candidates
from imuforge.recordings.counts import with_default_scale
from imuforge_codegen.features import KINDS, SENSOR, SIGNAL, Feature
from imuforge_codegen.heads import LinearHead, StagedHead, TreeHead
from imuforge_codegen.heads.scaling import Scaling
from imuforge_codegen.heads.stages import Group
from imuforge_codegen.inputs import Inputs
from imuforge_codegen.operations.spectra import last_bin

X = "wrist.acc.x"


def inputs(window=100, hop=25, positions=("wrist",), kinds=("acc",)):
    sensors = tuple(with_default_scale(Sensor(position, kind)) for position in positions for kind in kinds)
    return Inputs(sensors=sensors, rate_millihz=25_000, window=window, hop=hop)


def every_feature(shape):
    """Every kind on every signal, with lags on both sides of a hop and up to the whole window, and several bands."""
    lags = sorted({1, 3, shape.hop - 1, shape.hop, shape.hop + 1, shape.window - 1} & set(range(1, shape.window)))
    last = last_bin(shape.window)
    bands = sorted({(1, last), (1, 1), (min(2, last), min(5, last)), (last, last)})
    return [
        Feature(kind=name, signals=signals, lag=lag, band=band)
        for sensor in shape.sensors
        for signals in [*combinations(sensor.signals, 1), *combinations(sensor.signals, 2), sensor.channels[::-1]]
        for name, kind in KINDS.items()
        if kind.takes == (SIGNAL,) * len(signals)
        for lag in (lags if kind.lagged else [0])
        for band in (bands if kind.banded else [None])
    ] + [feature for sensor in shape.sensors for feature in _of_a_sensor_or_span(sensor, shape)]


def _of_a_sensor_or_span(sensor, shape):
    """A kind that relates two things takes this sensor and the one before it at its position, or else itself."""
    spans = [(0, 0), (1, shape.window // 2), (shape.window - 1,) * 2]
    beside = [each for each in shape.sensors if each.position == sensor.position]
    other = beside[beside.index(sensor) - 1]
    for name, kind in KINDS.items():
        if SENSOR in kind.takes or kind.sliced:
            names = {SENSOR: iter([sensor.name, other.name]), SIGNAL: iter([other.signals[-1], sensor.channels[0]])}
            taken = tuple(next(names[each]) for each in kind.takes)
            for lag in [1, shape.window - 1] if kind.lagged else [0]:
                for span in [None] * (SENSOR in kind.takes) + spans * kind.sliced:
                    yield Feature(kind=name, signals=taken, lag=lag, span=span)


def as_worn(window=100, hop=25, staged=False):
    """A model of three sensors, with every candidate of a whole sensor or a span, and one of each other kind.

    If `staged`, a gate and two groups' heads take a third of them each, and each group is chosen on `hard_counts`.
    """
    shape = inputs(window, hop, kinds=("acc", "gyro", "mag"))
    offered = candidates(shape, "strapped")
    of_each_kind = {feature.kind: feature for feature in offered}.values()
    features = [each for each in offered if each.span or SENSOR in KINDS[each.kind].takes or each in of_each_kind]
    if not staged:
        return model(shape, features)
    gate, *rest = (features[first::3] for first in range(3))
    groups = tuple(
        Group(name=name, classes=classes, head=linear_head(len(own), 2))
        for name, classes, own in zip("gh", [(0, 2), (1, 3)], rest, strict=True)
    )
    head = StagedHead(type="stages", gate=linear_head(len(gate), 4), groups=groups)
    return model(shape, [*gate, *rest[0], *rest[1]], head, "abcd")


def linear_head(count, classes, weight=127):
    rng = np.random.default_rng(count)
    scaling = Scaling(
        offsets=tuple(rng.integers(-3000, 3000, count).tolist()),
        shifts=tuple(rng.integers(0, 8, count).tolist()),
        gains=tuple(rng.integers(1, 40, count).tolist()),
    )
    weights = tuple(map(tuple, rng.integers(-weight, weight + 1, (classes, count)).tolist()))
    return LinearHead(type="linear", scaling=scaling, weights=weights, biases=(0,) * classes, score_bits=18)


def model(shape=None, features=None, head=None, labels=("a", "b", "c")):
    shape = shape or inputs()
    features = tuple(features or every_feature(shape))
    head = head or linear_head(len(features), len(labels))
    return Model(labels=tuple(labels), method="by hand", inputs=shape, features=features, head=head)


def ladder(splits, leaves=2):
    """One tree as deep as it has splits, on the window's least x: split i sends values up to i - 16000 to a leaf."""
    rows = [(0, i - 16000, -1 - i % leaves, i + 1 if i + 1 < splits else -leaves) for i in range(splits)]
    probabilities = tuple((i % 255 + 1, i // 255, 128) for i in range(leaves))
    head = TreeHead(type="trees", roots=(0,), splits=tuple(rows), leaves=probabilities)
    return model(inputs(4, 4), [Feature(kind="min", signals=(X,))], head)
