"""Kernels that spot events. The ring `x` has a row for each step: its means with 32768 added, then its activity."""

from collections.abc import Sequence

from .arithmetic import _exp2_q12, _log2_q12
from .declarations import (
    _CEILING,
    _CHANNELS,
    _GAIN,
    _LABELS,
    _LAG,
    _LEAST_ENERGY,
    _LEAST_SIZE,
    _LEAST_SPREAD,
    _LONGEST,
    _MASK,
    _PROFILED,
    _QUIET,
    _RECIPROCAL,
    _REST,
    _RISE,
    _ROW,
    _SHAPE_LOG,
    _SHARE,
    _STEP_SAMPLES,
    _SUMMARIES,
    _TEMPLATE_COUNT,
    _TEMPLATES,
    _TRIGGER,
    _WIDTH,
    Words,
    _pause,
    pointer,
    ptr16,
    ptr32,
)


def _add_frame(sums: ptr32, frame: Sequence[int]) -> None:
    """Counts saturate at 16 bits."""
    for i in range(_CHANNELS):
        count = int(frame[i]) + 32768
        sums[i] += 0 if count < 0 else 65535 if count > 65535 else count


def _keep_step(x: ptr16, sums: ptr32, at: int, rows: int) -> None:
    """Put a step's means in the ring at row `at`, or in all its rows if this is the first."""
    for i in range(_CHANNELS):
        mean = ((sums[i] - _STEP_SAMPLES * 32768) * _RECIPROCAL >> 14) + 32768
        sums[i] = 0
        for row in range(rows):
            x[(at + row & _MASK) * _ROW + i] = mean


def _size(value: int) -> int:
    return value if value > 0 else 0 - value


def _motion(x: ptr16, at: int) -> int:
    total = 0
    for i in range(_TRIGGER, _TRIGGER + 3):
        total += int(_size(x[at * _ROW + i] - x[(at - _LAG & _MASK) * _ROW + i]))
    return total


def _pose(x: ptr16, at: int) -> int:
    rest = pointer(_REST)
    total = 0
    for i in range(3):
        total += int(_size(x[at * _ROW + _TRIGGER + i] - rest[i]))
    return total


def _impact(x: ptr16, at: int) -> int:
    return int(_energy(x, at * _ROW + _TRIGGER, 0 - 1)) >> 9


def _energy(x: ptr16, at: int, origin: int) -> int:
    """The square of the distance between two readings of a sensor, in eights of counts. An origin of -1 is zero."""
    total = 0
    for i in range(3):
        d = x[at + i] - (32768 if origin < 0 else x[origin + i]) >> 3
        total += d * d
    return total


def _follow(x: ptr16, t: ptr16, at: int, activity: int) -> int:
    """Follow a step's activity, and return the length of a burst that ended QUIET steps ago, or 0.

    `t` holds the trough, the peak, its rise, the level of a burst, and the steps since the peak, the last step over
    that level, and the last burst.
    """
    x[at * _ROW + _CHANNELS] = activity
    if t[6] <= _MASK:
        t[6] += 1
    if activity < t[0]:
        t[0] = activity
    t[4] += 1
    t[5] += 1
    if activity > t[1]:
        t[1] = activity
        t[2] = activity - t[0]
        t[3] = t[0] + (t[2] * _SHARE >> 4)
        t[4] = t[5] = 0
    elif t[4] <= _LONGEST and activity > t[3]:
        t[5] = 0
    if t[5] < _QUIET:
        return 0
    length = back = 1 if t[2] >= _RISE else 0
    while length > 0 and back <= _LONGEST and back < length + _QUIET and back + _QUIET < t[6]:
        if x[(at - _QUIET - back & _MASK) * _ROW + _CHANNELS] > t[3]:
            length = back + 1
        back += 1
    for i in range(7):
        t[i] = 0
    t[0] = activity
    return length if length <= _LONGEST else 0


def _to_byte(value: int) -> int:
    return 0 if value + 128 < 0 else 255 if value > 127 else value + 128


def _shape(x: ptr16, features: ptr32, first: int, length: int, sensor: int) -> None:
    """A sensor's slices, less each axis's mean and over their spread. Until the end they have 2^18 added."""
    spread = _LEAST_SPREAD
    for axis in range(3):
        _pause()
        total = 0
        at = _SUMMARIES + 3 * sensor + axis
        for s in range(16):
            part = 0
            for p in range(4 * s, 4 * s + 4):
                part += x[(first + ((2 * p + 1) * length >> 7) & _MASK) * _ROW + 3 * sensor + axis]
            features[at + s * _WIDTH] = part
            total += part
        for s in range(16):
            part = features[at + s * _WIDTH] - (total >> 4)
            features[at + s * _WIDTH] = part + 262144
            spread += int(_size(part))
        features[1 + 4 * sensor + axis] = int(_to_byte((total >> 11) - 1024))
    log = int(_log2_q12(0, spread))
    features[4 + 4 * sensor] = (log >> 8) - _LEAST_SIZE
    gain = int(_exp2_q12(_SHAPE_LOG - log))
    for s in range(16):
        for axis in range(3):
            at = _SUMMARIES + 3 * sensor + s * _WIDTH + axis
            features[at] = int(_to_byte((features[at] - 262144) * gain >> 18))


def _profiles(x: ptr16, features: ptr32, first: int, length: int, to: int) -> None:
    """From feature `to` on, for each slice and sensor: its magnitude, change and distance from the last step."""
    for s in range(16):
        _pause()
        for sensor in range(_PROFILED):
            for kind in range(3):
                total = _LEAST_ENERGY
                for p in range(4 * s, 4 * s + 4):
                    at = first + ((2 * p + 1) * length >> 7)
                    origin = ((at if kind == 1 else first + length) - 1 & _MASK) * _ROW + 3 * sensor
                    total += int(_energy(x, (at & _MASK) * _ROW + 3 * sensor, origin if kind else 0 - 1))
                features[to] = int(_log2_q12(0, total)) >> 9
                to += 1


def _warp(features: ptr32, costs: ptr32, at: int, bound: int) -> int:
    """The distance from the template at `at` by dynamic time warping, or `bound` as soon as it cannot be less.

    costs[k] is that of the best path to the current slice and the template's slice k - 2 further on.
    """
    theirs = pointer(_TEMPLATES)
    for k in range(6):
        costs[k] = bound
    costs[2] = 0
    for i in range(_SUMMARIES):
        costs[2] += 4 * int(_size(features[i] - theirs[at + i]))
    for s in range(16):
        cost = least = bound
        for k in range(2 - s if s < 2 else 0, 5 if s < 14 else 18 - s):
            if costs[k] < cost:
                cost = costs[k]
            if costs[k + 1] < cost:
                cost = costs[k + 1]
            if cost < bound:
                for i in range(_SUMMARIES + s * _WIDTH, _SUMMARIES + (s + 1) * _WIDTH):
                    d = features[i] - theirs[at + i + (k - 2) * _WIDTH]
                    cost += d if d > 0 else 0 - d
                if cost < least:
                    least = cost
            costs[k] = cost
        if least == bound:
            return bound
    return costs[2] if costs[2] < bound else bound


def _match(features: Words, costs: Words, distances: ptr32, odds: Words) -> None:
    """The distance from each class and last from other movement, up to the ceiling, and their odds in Q12."""
    theirs = pointer(_TEMPLATES)
    for c in range(_LABELS + 1):
        distances[c] = _CEILING
    for i in range(_TEMPLATE_COUNT):
        _pause()
        at = i * (1 + _SUMMARIES + 16 * _WIDTH)
        distances[theirs[at]] = int(_warp(features, costs, at + 1, distances[theirs[at]]))
    for c in range(_LABELS + 1):
        odds[c] = 0 - distances[c] * _GAIN
