"""Fits how each position sat in training: the directions of gravity, how far from them is too far, and patterns."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from imuforge_codegen.arrays import Counts, Ints
from imuforge_codegen.inputs import Inputs
from imuforge_codegen.orientation import (
    MAX_DIRECTIONS,
    MAX_PATTERNS,
    UNIT,
    Orientation,
    channels_at,
    half_g,
    span_samples,
)

from ...recordings.recording import Floats
from ..askew import squared_distances, to_patterns
from ..data.corpus import Corpus
from ..data.turning import TILT_DEG

_ALLOWED_DEG = {"strapped": TILT_DEG, "fixed": TILT_DEG / 2}
"""By mounting, how far a sensor may be turned, beyond the spread between people."""

_SPREAD_DEG = (10, 30)
"""The least and the greatest spread. With more, a quarter turn would pass."""

_SPREAD_QUANTILE = 0.95
_SPREAD_FOLDS = 4
_COVERED_DEG = 15
_LEAST_SHARE = 0.05
"""A direction is kept if it covers this much of a class."""

_SPANS = 2400
_SPANS_AT_ONCE = 100
_CANDIDATES = 300
_KMEANS_STEPS = 10


class _Spans(NamedTuple):
    """Spans of one position. The weights of each class's add up to 1."""

    patterns: Floats
    moving: NDArray[np.bool_]
    weights: Floats
    groups: Ints

    def take(self, kept: NDArray[np.bool_]) -> "_Spans":
        return _Spans(self.patterns[kept], self.moving[kept], self.weights[kept], self.groups[kept])

    @property
    def ups(self) -> Floats:
        return self.patterns[:, :3]


def fit_orientations(corpus: Corpus, rows: Ints, mounting: str) -> tuple[Orientation, ...]:
    """An orientation for each position whose accelerometer feels gravity in these windows, as they were recorded.

    A model for any way up has none.
    """
    inputs = corpus.inputs
    positions = [sensor.position for sensor in inputs.sensors if sensor.kind == "acc"]
    if mounting not in _ALLOWED_DEG or not positions:
        return ()
    classes = corpus.index.classes[rows]
    present = np.unique(classes)
    by_class = [rows[classes == own][_evenly((classes == own).sum(), _SPANS // len(present))] for own in present]
    rows, weights = np.concatenate(by_class), np.concatenate([np.full(len(own), 1 / len(own)) for own in by_class])
    batches = (_load(corpus, rows[at : at + _SPANS_AT_ONCE]) for at in range(0, len(rows), _SPANS_AT_ONCE))
    described = [[_describe(batch, inputs, position) for position in positions] for batch in batches]

    orientations = []
    for position, parts in zip(positions, zip(*described, strict=True), strict=True):
        patterns, moving, has_direction = map(np.concatenate, zip(*parts, strict=True))
        if has_direction.mean() > 0.5:
            spans = _Spans(patterns, moving, weights, corpus.index.groups[rows]).take(has_direction)
            orientations.append(_fit(position, spans, _ALLOWED_DEG[mounting]))
    return tuple(orientations)


def _evenly(count: int, most: int) -> Ints:
    """Up to `most` of the numbers below `count`, evenly spaced."""
    return np.arange(min(count, most)) * count // max(1, min(count, most))


def _load(corpus: Corpus, rows: Ints) -> Counts:
    """The span at the centre of each window. A run that is shorter than a span is repeated."""
    inputs, span, spans = corpus.inputs, span_samples(corpus.inputs), []
    for run, hop in zip(corpus.index.runs[rows].tolist(), corpus.index.hops[rows].tolist(), strict=True):
        counts = corpus.counts[run]
        first = max(0, min(hop * inputs.hop + (inputs.window - span) // 2, counts.rows - span))
        spans.append(np.resize(counts.load(first, min(first + span, counts.rows)), (span, len(inputs.channels))))
    return np.array(spans)


def _describe(frames: Counts, inputs: Inputs, position: str) -> tuple[Floats, NDArray[np.bool_], NDArray[np.bool_]]:
    """Each span's pattern, whether it is in motion, and whether it has a direction.

    Half the range that the check asks for counts as motion here, so that a livelier wearer is not strange.
    """
    spans, quarter_g = frames[:, :, channels_at(inputs, position)], half_g(inputs, position) / 2
    acc = spans[:, :, :3].astype(np.int32)
    moving, has_direction = np.ptp(acc, axis=1).max(axis=1) > quarter_g, abs(acc.mean(axis=1)).max(axis=1) > quarter_g
    return to_patterns(spans, inputs, position), moving, has_direction


def _fit(position: str, spans: _Spans, allowed_deg: float) -> Orientation:
    moving, still = _directions(spans)
    limit_deg = allowed_deg + np.clip(_spread_deg(spans), *_SPREAD_DEG)
    return Orientation.model_validate(
        {
            "position": position,
            "cosine": round(UNIT * float(np.cos(np.radians(limit_deg)))),
            "moving": _to_bytes(moving),
            "still": _to_bytes(still),
            "patterns": _to_bytes(_centroids(spans.patterns)),
        }
    )


def _to_bytes(rows: Floats) -> tuple[tuple[int, ...], ...]:
    return tuple(map(tuple, np.rint(UNIT * rows).clip(-UNIT, UNIT).astype(int).tolist()))


def _directions(spans: _Spans) -> tuple[Floats, Floats]:
    """The directions in motion, and the others. If training had next to no motion, all count as the first."""
    if not len(moving := _cover(spans.take(spans.moving), _LEAST_SHARE)):
        return _cover(spans, min(_LEAST_SHARE, spans.weights.min())), moving
    return moving, _cover(spans.take(~spans.moving & (_angles_deg(spans.ups, moving) > _COVERED_DEG)), _LEAST_SHARE)


def _cover(spans: _Spans, least_share: float) -> Floats:
    """Directions that lie near most spans, chosen greedily."""
    candidates = spans.ups[_evenly(len(spans.ups), _CANDIDATES)]
    covers = (candidates @ spans.ups.T >= np.cos(np.radians(_COVERED_DEG))).astype(np.float64)
    left, chosen = spans.weights.copy(), list[Floats]()
    while len(chosen) < MAX_DIRECTIONS and (gains := covers @ left).max(initial=0) >= least_share:
        covered = covers[gains.argmax()] * left
        total = covered @ spans.ups
        chosen.append(total / np.linalg.norm(total))
        left -= covered
    return np.reshape(chosen, (-1, 3))


def _spread_deg(spans: _Spans) -> float:
    """The angle from other people's directions within which most spans lie. A lone person's own have to do."""
    folds, angles = np.unique(spans.groups, return_inverse=True)[1] % _SPREAD_FOLDS, []
    for fold in np.unique(folds):
        moving, still = _directions(spans.take(folds != fold) if folds.any() else spans)
        angles.append(_angles_deg(spans.ups[folds == fold], np.vstack([moving, still])))
    return float(np.quantile(np.concatenate(angles), _SPREAD_QUANTILE))


def _angles_deg(ups: Floats, directions: Floats) -> Floats:
    """The angle from each of `ups` to the nearest direction."""
    return np.asarray(np.degrees(np.arccos((ups @ directions.T).max(axis=1).clip(-1, 1))))


def _centroids(patterns: Floats) -> Floats:
    """Typical patterns, by k-means from an even start."""
    centroids = patterns[_evenly(len(patterns), MAX_PATTERNS)]
    for _ in range(_KMEANS_STEPS):
        nearest = squared_distances(patterns, centroids).argmin(axis=1)
        centroids = np.array([patterns[nearest == own].mean(axis=0) for own in np.unique(nearest)])
    return centroids
