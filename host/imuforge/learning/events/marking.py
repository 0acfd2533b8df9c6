"""Finds the events in labelled samples, so that nobody has to cut them. Unlike a trigger, it sees a take whole."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from ...recordings.recording import Floats

Span: TypeAlias = tuple[int, int]
"""A first sample, and the one after the last."""

LONGEST_S = 8

_STILL_G = 0.1
_STEADY = 0.3
"""Motion whose quietest tenth is over this share of its peak has no rest in it."""

_CUT_S = 6
"""A take that is shorter than this may have been cut to its event, and need not show any rest."""

_PAUSE_S = 0.4
_EDGE = 0.2
_MINOR = 0.3


class Envelope:
    """How strongly a take moves at each sample. `samples` are in g, or in any unit of which 1 is a brisk movement."""

    def __init__(self, samples: Floats, rate_hz: float) -> None:
        self._rate_hz, self.duration_s = rate_hz, len(samples) / rate_hz
        self._smooth = gaussian_filter1d(samples, 0.04 * rate_hz, axis=0, mode="nearest")
        self._speed = np.linalg.norm(np.diff(self._smooth, axis=0, prepend=self._smooth[:1]), axis=1)
        self.motion = self._blurred(self._speed, 0.2)
        self.size = float(np.linalg.norm(samples - np.median(samples, axis=0), axis=1).max())

    @property
    def is_still(self) -> bool:
        """Whether it hardly moves, or only as noise does."""
        spread = np.linalg.norm(self._smooth - np.median(self._smooth, axis=0), axis=1).max()
        return bool(self.size < _STILL_G or spread < _STILL_G / 2)

    @property
    def is_steady(self) -> bool:
        return self.duration_s > _CUT_S and bool(np.percentile(self.motion, 10) > _STEADY * self.motion.max())

    def strongest(self) -> Span:
        """The burst of motion around the highest peak."""
        peak, level = int(self.motion.argmax()), _EDGE * self.motion.max()
        first, end = next((a, b) for a, b in self._stretches(self.motion > level) if a <= peak < b)
        moving = np.flatnonzero(self._blurred(self._speed, 0.04)[first:end] > level)
        return (first + int(moving[0]), first + int(moving[-1]) + 1) if len(moving) else (first, end)

    def bursts(self) -> list[Span]:
        """The bursts of motion, but for minor ones."""
        return self._above(self.motion)[0]

    def repeats(self) -> list[Span]:
        """The bursts, or the departures from the pose at rest if those stand out more clearly."""
        rest = np.median(self._smooth[self.motion <= np.percentile(self.motion, 25)], axis=0)
        away = self._blurred(np.linalg.norm(self._smooth - rest, axis=1), 0.12)
        moves, departures = self._above(self.motion), self._above(away)
        # A wearer who comes to rest in a new pose seems to stay away for as long as it lasts.
        comes_back = len(departures[0]) >= 0.4 * len(moves[0]) and all(map(self.is_brief, departures[0]))
        return departures[0] if comes_back and departures[1] > moves[1] else moves[0]

    def is_brief(self, span: Span) -> bool:
        return span[1] - span[0] <= LONGEST_S * self._rate_hz

    def _above(self, envelope: Floats) -> tuple[list[Span], float]:
        """The major stretches above Otsu's threshold, and the share of the variance that it explains."""
        ordered, below = np.sort(envelope), np.arange(1, len(envelope))
        totals, above = np.cumsum(ordered)[:-1], len(envelope) - below
        between = below * above * (totals / below - (ordered.sum() - totals) / above) ** 2
        if not (spans := self._stretches(envelope > ordered[between.argmax()])):
            return [], 0
        areas = np.array([envelope[first:end].sum() for first, end in spans])
        ranked = np.sort(areas)
        usual = ranked[np.searchsorted(np.cumsum(ranked), areas.sum() / 2)]
        major = [span for span, area in zip(spans, areas, strict=True) if area >= _MINOR * usual]
        return major, float(between.max() / len(envelope) ** 2 / envelope.var())

    def _stretches(self, holds: NDArray[np.bool_]) -> list[Span]:
        """Where something holds, through any short pause."""
        spans: list[Span] = []
        for first, end in np.flatnonzero(np.diff(holds, prepend=False, append=False)).reshape(-1, 2).tolist():
            goes_on = spans and first - spans[-1][1] < _PAUSE_S * self._rate_hz
            spans.append((spans.pop()[0] if goes_on else first, end))
        return spans

    def _blurred(self, values: Floats, width_s: float) -> Floats:
        return np.asarray(gaussian_filter1d(values, width_s * self._rate_hz, mode="constant"))


def find_events(takes: Sequence[Envelope]) -> list[list[Span]]:
    """The events in each take of one label: none, the strongest burst, or its repeats.

    A fall's take also holds a walk and a getting up, so a few bursts mean repeats only if most takes have several.
    """
    is_steady = 2 * sum(take.is_steady for take in takes) >= len(takes)
    counts = [0 if is_steady or take.is_still else len(take.bursts()) for take in takes]
    if not (moving := [(count, take.duration_s) for count, take in zip(counts, takes, strict=True) if count]):
        return [[] for _ in takes]
    usual_count, usual_s = np.median(moving, axis=0)
    found = []
    for take, count in zip(takes, counts, strict=True):
        repeats = usual_count > 2 or (usual_count > 1 and usual_s > _CUT_S)
        repeats = (repeats and count > 1) or (count > 2 and take.duration_s > 2.5 * usual_s)
        spans = take.repeats() if repeats else [take.strongest()] if count else []
        found.append(list(filter(take.is_brief, spans)))
    return found
