"""Graphs over a sensor's three axes together, whose values do not depend on how the sensor is turned.

"Up" is the direction of the window's mean acceleration at the sensor's position. Everything here follows from the
totals and covariances that already stream, so none of it takes another pass over the samples.
"""

from collections.abc import Sequence
from functools import reduce
from itertools import product
from typing import TypeAlias

from . import operations as ops
from .graph import Node, NodeBuilder
from .inputs import AXES
from .operations.vectors import SHARE_BITS

Vector: TypeAlias = Sequence[Node]


def channels(sensor: str) -> list[str]:
    return [f"{sensor}.{axis}" for axis in AXES]


def accelerometer(sensor: str) -> str:
    """The sensor that gives "up" at this one's position."""
    return f"{sensor.partition('.')[0]}.acc"


def mean_length(make: NodeBuilder, sensor: str, *span: int) -> Node:
    length = _dot(make, _totals(make, sensor, *span), _direction(make, sensor, *span))
    return length.named(f"{_name(sensor, *span)}_length")


def vertical_mean(make: NodeBuilder, sensor: str, *span: int) -> Node:
    return _dot(make, _totals(make, sensor, *span), _up(make, sensor)).named(f"{_name(sensor, *span)}_vertical")


def log_total_variance(make: NodeBuilder, sensor: str) -> Node:
    trace = add_up(make, [make.spread(channel) for channel in channels(sensor)])
    return make(ops.log2_q12, trace).named(f"{_name(sensor)}_log_spread")


def vertical_share(make: NodeBuilder, sensor: str) -> Node:
    up, name = _up(make, sensor), _name(sensor)
    rows = zip(_covariance_shares(make, sensor), AXES, strict=True)
    with_up = [_dot(make, row, up).named(f"{name}_row_{axis}_dot_up") for row, axis in rows]
    return _dot(make, with_up, up).named(f"{name}_vertical_share")


def log_vertical_variance(make: NodeBuilder, sensor: str) -> Node:
    return _log_variance(make, sensor, vertical_share(make, sensor), "vertical")


def log_horizontal_variance(make: NodeBuilder, sensor: str) -> Node:
    return _log_variance(make, sensor, make(ops.subtract, 1 << SHARE_BITS, vertical_share(make, sensor)), "horizontal")


def linearity(make: NodeBuilder, sensor: str) -> Node:
    """The sum of the squared eigenvalues of the covariance, over the square of their sum."""
    rows = zip(_covariance_shares(make, sensor), AXES, strict=True)
    return add_up(make, [_dot(make, row, row).named(f"{_name(sensor)}_row_{axis}_squared") for row, axis in rows])


def vertical_correlation(make: NodeBuilder, sensor: str, signal: str) -> Node:
    return _dot(make, _correlations(make, sensor, signal), _up(make, sensor))


def alignment(make: NodeBuilder, sensor: str, signal: str, other: str, other_signal: str) -> Node:
    return _dot(make, _correlations(make, sensor, signal), _correlations(make, other, other_signal))


def twist(make: NodeBuilder, sensor: str, signal: str, other: str, other_signal: str) -> Node:
    a, b = _correlations(make, sensor, signal), _correlations(make, other, other_signal)
    minors = [make(ops.minor_q12, a[i], b[j], a[j], b[i]) for i, j in ((1, 2), (2, 0), (0, 1))]
    return _dot(make, _named(minors, "cross_{}"), _up(make, sensor))


def add_up(make: NodeBuilder, terms: Vector) -> Node:
    return reduce(lambda total, term: make(ops.add, total, term), terms)


def _totals(make: NodeBuilder, sensor: str, *span: int) -> Vector:
    return [make(ops.slice_total, channel, *span) if span else make(ops.total, channel) for channel in channels(sensor)]


def _direction(make: NodeBuilder, sensor: str, *span: int) -> Vector:
    """The unit vector along a sensor's mean."""
    x, y, z = _totals(make, sensor, *span)
    parts = [make(ops.tilt, *axes) for axes in ((x, y, z), (y, z, x), (z, x, y))]
    if sensor == accelerometer(sensor) and not span:
        return _named(parts, "up_{}", "Up is the direction of the mean acceleration: a unit vector in Q12.")
    return _named(parts, f"{_name(sensor, *span)}_direction_{{}}")


def _up(make: NodeBuilder, sensor: str) -> Vector:
    return _direction(make, accelerometer(sensor))


def _dot(make: NodeBuilder, a: Vector, b: Vector) -> Node:
    return make(ops.dot, *a, *b)


def _covariance_shares(make: NodeBuilder, sensor: str) -> list[Vector]:
    """The rows of the covariance matrix, over its trace."""
    log_trace, name = log_total_variance(make, sensor), _name(sensor)
    entries: list[Node] = []
    for pair in product(AXES, AXES):
        x, y = (f"{sensor}.{axis}" for axis in sorted(pair))
        entry, bits = (make.spread(x), SHARE_BITS) if x == y else (make.twice_covariance(x, y), SHARE_BITS - 1)
        note = "" if entries else f"The shares are the covariance matrix of {name} over its trace, in Q{SHARE_BITS}."
        entries.append(make(ops.share_of, entry, log_trace, bits).named(f"{name}_share_{x[-1]}{y[-1]}", note))
    return [entries[first : first + 3] for first in (0, 3, 6)]


def _log_variance(make: NodeBuilder, sensor: str, share: Node, name: str) -> Node:
    size = make(ops.absolute, share).named(f"{_name(sensor)}_{name}_part")  # rounding can take a share below 0
    return make(ops.log_power, size, log_total_variance(make, sensor))


def _correlations(make: NodeBuilder, sensor: str, signal: str) -> Vector:
    """Each axis's covariance with a signal, over the deviations of the whole sensor and of that signal."""
    log_spreads = make(ops.add, log_total_variance(make, sensor), make.log_spread(signal))
    parts = [make(ops.correlation, make.twice_covariance(channel, signal), log_spreads) for channel in channels(sensor)]
    note = f"How each axis of {_name(sensor)} varies with {_name(signal)}: a vector no longer than 1, in Q12."
    return _named(parts, f"{_name(sensor)}_{{}}_with_{_name(signal)}", note)


def _named(vector: Vector, pattern: str, note: str = "") -> Vector:
    """Name each part by putting its axis in the pattern. The note goes with the first."""
    return [part.named(pattern.format(axis), note * (axis == AXES[0])) for part, axis in zip(vector, AXES, strict=True)]


def _name(source: str, *span: int) -> str:
    """A sensor or a signal within its position, as generated code calls it: `gyro`, `acc_norm`, `acc_25_to_49`."""
    return "_".join(source.split(".")[1:]) + (f"_{span[0]}_to_{sum(span) - 1}" if span else "")
