"""Brings sensors that have clocks of their own onto that of the fastest, so that none needs a filter."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imuforge_codegen.errors import ImuforgeError

from ..recording import Floats, Samples
from ..spool import Spooled
from ..tables.columns import sorted_sensors
from .steady_clock import CHUNK_VALUES
from .time_column import usual_step
from .track import Chunk, Tags, Track

_SAME_RATE = 0.02
_REACH = 0.999
"""How many of its own periods a sensor's first and last samples stand for."""


def span_s(track: Track) -> tuple[float, float]:
    """The earliest and the latest time in a track."""
    ranges = [
        (time_s.min(), time_s.max())
        for time_s in (track.time_s.load(at, at + CHUNK_VALUES) for at in range(0, len(track.time_s), CHUNK_VALUES))
    ]
    return float(np.min(ranges)), float(np.max(ranges))


def join_sensors(tracks: Sequence[Track], steady: Sequence[Iterator[Chunk]]) -> Iterator[Chunk]:
    """Join tracks, given each one's `steady` chunks. The tag `shared` is true where every sensor has a sample."""
    if len(tracks) == 1:
        yield from steady[0]
        return
    steps = np.nan_to_num([usual_step(track.time_s.load(0, CHUNK_VALUES)) for track in tracks], nan=np.inf)
    lead = tracks[int((steps <= steps.min() * (1 + _SAME_RATE)).argmax())]
    pairs = zip(tracks, steady, strict=True)
    followers = [_Follower(track, chunks, "label" in lead.tags) for track, chunks in pairs if track is not lead]
    unordered = [sensor for track in (lead, *(follower.track for follower in followers)) for sensor in track.sensors]
    sensors = tuple(sorted_sensors(unordered))
    order = [3 * unordered.index(sensor) + axis for sensor in sensors for axis in range(3)]
    step = max(2, CHUNK_VALUES // len(order))
    for chunk in steady[tracks.index(lead)]:
        for at in range(0, len(chunk.time_s), step):
            own = slice(at, at + step)
            time_s, tags = chunk.time_s[own], {name: values[own] for name, values in chunk.tags.items()}
            others = [follower.at(time_s, tags) for follower in followers]
            samples = np.hstack([chunk.samples[own], *(values for values, _ in others)])[:, order]
            for _, theirs in others:
                tags = theirs | tags
            tags["shared"] = np.asarray(np.isfinite(samples).all(axis=1))
            lead.repairs["unshared"] += int((~tags["shared"]).sum())
            yield replace(chunk, sensors=sensors, first=chunk.first + at, time_s=time_s, samples=samples, tags=tags)


@dataclass(frozen=True)
class _Part:
    """Some of a stretch, starting with the last sample of the part before."""

    first_s: float
    last_s: float
    reach_s: float
    arrays: list[Spooled[Any]]


class _Follower:
    """A slower track, interpolated at the times of the fastest."""

    def __init__(self, track: Track, chunks: Iterator[Chunk], by_label: bool) -> None:
        self.track = track
        parts, carried = [], list[NDArray[Any]]()
        for chunk in chunks:
            arrays: list[NDArray[Any]] = [chunk.time_s, chunk.samples, *chunk.tags.values()]
            arrays = [np.concatenate(pair) for pair in zip(carried, arrays, strict=True)] if chunk.first else arrays
            carried = [array[-1:] for array in arrays]
            parts.append(_Part(arrays[0][0], arrays[0][-1], _REACH / chunk.rate_hz, list(map(track.spool.put, arrays))))
        self._parts = sorted(parts, key=lambda part: part.first_s)
        self._firsts, self._lasts, reach = np.reshape(
            [(p.first_s, p.last_s, p.reach_s) for p in self._parts], (-1, 3)
        ).T
        self._overlapping: set[int] = set()
        for later in np.flatnonzero(self._firsts[1:] < np.maximum.accumulate(self._lasts)[:-1] - 10 * reach[1:]) + 1:
            for earlier in np.flatnonzero(self._lasts[:later] > self._firsts[later] + 10 * reach[later]):
                if not (by_label and self._differ_in_label(self._parts[earlier], self._parts[later])):
                    raise ImuforgeError(
                        f"{track.file}: its clock starts again, so its samples cannot be matched with the other "
                        "sensors'; give each run files of its own"
                    )
                self._overlapping |= {int(earlier), int(later)}
        self._firsts, self._lasts = self._firsts - reach, self._lasts + reach

    def _differ_in_label(self, *parts: _Part) -> bool:
        """Whether two parts have no label in common while they overlap, so that labels tell their samples apart."""
        if "label" not in self.track.tags:
            return False
        first_s, last_s = max(part.first_s for part in parts), min(part.last_s for part in parts)
        at = 2 + list(self.track.tags).index("label")
        loaded = ((part.arrays[0].load(), part.arrays[at].load()) for part in parts)
        one, other = (own[(time_s >= first_s) & (time_s <= last_s)] for time_s, own in loaded)
        return not len(np.intersect1d(one, other))

    def at(self, time_s: Floats, leading: Tags) -> tuple[Samples, Tags]:
        """Its samples and tags at these times, with NaN where it has a gap. `leading` are the fastest track's tags."""
        samples = np.full((len(time_s), 3 * len(self.track.sensors)), np.nan, np.float32)
        tags = {name: np.zeros(len(time_s), array.load(0, 1).dtype) for name, array in self.track.tags.items()}
        for index in np.flatnonzero((self._firsts <= time_s[-1]) & (self._lasts >= time_s[0])):
            own_s, values, *held = (array.load() for array in self._parts[index].arrays)
            near = (time_s >= self._firsts[index]) & (time_s <= self._lasts[index])
            if index in self._overlapping:
                labels = held[list(tags).index("label")]
                near &= labels[(np.searchsorted(own_s, time_s, side="right") - 1).clip(0)] == leading["label"]
            rows = np.flatnonzero(near & ((time_s >= own_s[0]) | np.isnan(samples[:, 0])))
            for column, axis in enumerate(values.T):
                samples[rows, column] = np.interp(time_s[rows], own_s, axis)
            before = np.searchsorted(own_s, time_s[rows] + self._parts[index].reach_s / 100, side="right") - 1
            for name, theirs in zip(tags, held, strict=True):
                tags[name][rows] = theirs[before.clip(0)]
        return samples, tags
