"""Odds, two stages, and the steps from the head's scores to the decision."""

from .arithmetic import _exp2_q12, _log2_q12
from .declarations import (
    _ALONG,
    _AXES,
    _BIASES,
    _CAP,
    _CHANGE,
    _CLASSES,
    _DIRECTIONS,
    _FEATURES,
    _GAUGE_OFFSETS,
    _GAUGES,
    _LABELS,
    _NEAR,
    _OFFSETS,
    _OUTPUTS,
    _ROW_CLASSES,
    _SCALES,
    _STAGES,
    _STRANGE,
    _TERM_COUNT,
    _TERMS,
    _USUAL,
    _WEIGHTS,
    _WIDTH,
    _ZERO_WEIGHT,
    Bytes,
    Words,
    _pause,
    pointer,
    ptr8,
    ptr32,
)
from .heads import _apart


def _to_odds(scores: Words, count: int, shift: int) -> int:
    """Turn log2 likelihoods into how far each is behind the best, in Q12 bits down to -64, and return the best."""
    best = 0
    for c in range(count):
        if int(scores[c]) > int(scores[best]):
            best = c
    top = int(scores[best])
    for c in range(count):
        scores[c] = _apart(scores[c], top, shift, 262144)
    return best


def _to_logs(scores: Words) -> None:
    for c in range(_CLASSES):
        scores[c] = _log2_q12(0, int(scores[c]) + 1)


def _score_stage(v: Words, features: Words, odds: Words, scores: Words, stage: int) -> int:
    """Take a stage's features from their registers, give its classes their odds, and return its best row.

    After the gate the groups' features are 0. After a group no other class can win.
    """
    span = pointer(_STAGES)
    outputs = pointer(_OUTPUTS)
    scales = pointer(_SCALES)
    weights = pointer(_WEIGHTS)
    classes = pointer(_ROW_CLASSES)
    at = span[6 * stage]
    first = span[6 * stage + 1]
    count = span[6 * stage + 3]
    rows = span[6 * stage + 4]
    for row in range(rows):
        odds[row] = _BIASES[first + row]
    for i in range(count):
        _pause()
        f = span[6 * stage + 2] + i
        features[f] = v[outputs[f]]
        value = int(_apart(features[f], _OFFSETS[f], scales[2 * f], 2047)) * scales[2 * f + 1] >> 4
        for row in range(rows):
            odds[row] = int(odds[row]) + (weights[at + row * count + i] - _ZERO_WEIGHT) * value
    best = int(_to_odds(odds, rows, span[6 * stage + 5]))
    if stage:
        for i in range(_CLASSES):
            scores[i] = int(scores[i]) - 1
    else:
        for i in range(count, _FEATURES):
            features[i] = 0
    for row in range(rows):
        scores[classes[first + row]] = odds[row]
    return best


def _gauge(features: Words, i: int, limit: int) -> int:
    """A feature on a common scale, as the head's inputs are."""
    table = pointer(_GAUGES)
    value = int(_apart(features[table[3 * i]], _GAUGE_OFFSETS[i], table[3 * i + 1], 2047)) * table[3 * i + 2] >> 4
    return int(_apart(value, 0, 0, limit))


def _from_centre(wearer: ptr8, place: ptr8, c: int) -> int:
    """1 + the city-block distance from a place to the wearer's centre for a class; 0 if the class has none."""
    row = c * (1 + _AXES)
    if wearer[row] == 0:
        return 0
    total = 1
    for i in range(_AXES):
        d = place[i] - wearer[row + 1 + i]
        total += d if d > 0 else 0 - d
    return total


def _weigh(features: Words, scores: Words, wearer: Bytes, place: Bytes) -> None:
    """Place the window. Each halving of an enrolled class's distance then gains it 8 bits of odds.

    Distances count against that of the head's choice or, if that is not enrolled, against NEAR.
    """
    for i in range(_AXES):
        place[i] = 128 + int(_gauge(features, i, 127))
    own = int(_from_centre(wearer, place, _to_odds(scores, _CLASSES, 0)))
    par = int(_log2_q12(0, own if own else _NEAR))
    for c in range(_LABELS):
        _pause()
        own = int(_from_centre(wearer, place, c))
        if c >= _CLASSES:
            scores[c] = 0 if own else -1048576
        if own:
            scores[c] = int(scores[c]) + 8 * (par - int(_log2_q12(0, own)))


def _is_strange(features: Words, c: int) -> int:
    """Whether the squares of a class's deviations from what is usual add up to too much."""
    terms = pointer(_TERMS)
    total = 0
    for t in range(c * _TERM_COUNT, (c + 1) * _TERM_COUNT):
        d = (terms[4 * t + 2] - 128) * int(_gauge(features, _AXES + terms[4 * t], 2047))
        d += (terms[4 * t + 3] - 128) * int(_gauge(features, _AXES + terms[4 * t + 1], 2047))
        d = int(_apart(d >> 4, _USUAL[t], 0, 383))
        total += d * d
    along = pointer(_ALONG)
    for t in range(c * _DIRECTIONS, (c + 1) * _DIRECTIONS):
        _pause()
        at = t * (1 + _WIDTH)
        d = 0
        for i in range(_WIDTH):
            d += (along[at + 1 + i] - 128) * int(_gauge(features, _AXES + i, 2047))
        d = int(_apart(d >> along[at], _USUAL[_CLASSES * _TERM_COUNT + t], 0, 383))
        total += 4 * d * d
    return 1 if total > int(_STRANGE[c]) else 0


def _smooth(beliefs: Words, scores: Words, decision: int) -> int:
    """Follow the likeliest sequence of classes so far, with "unknown" as the last class.

    In Q12 bits, a window counts at most CAP against a class, and a change of class costs CHANGE.
    """
    for c in range(_LABELS + 1):
        against = _CAP
        if c == _LABELS:
            if decision < 0:
                against = 0
        elif decision >= 0:
            against = int(_apart(scores[decision], scores[c], 0, _CAP))
        beliefs[c] = int(_apart(beliefs[c], 0, 0, _CHANGE)) - against
    best = int(_to_odds(beliefs, _LABELS + 1, 0))
    return -2 if best == _LABELS else best


def _belief_percent(beliefs: Words) -> int:
    total = 0
    for c in range(_LABELS + 1):
        total += int(_exp2_q12(15 * 4096 + int(beliefs[c])))
    return 100 * 32768 // total


def _add_place(sums: ptr32, place: ptr8) -> None:
    for i in range(_AXES):
        sums[i] = sums[i] + place[i]
