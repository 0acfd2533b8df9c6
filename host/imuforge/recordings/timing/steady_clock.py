"""Puts a track on a steady clock: finds the rate, fills short gaps, and splits at the rest.

A track may be far larger than memory, so each step is a pass over its spool.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imuforge_codegen.errors import ImuforgeError

from ..recording import Floats, Samples
from ..spool import GrowingArray
from .clock_fit import Interpolation, fitted_line, roundest_rate, ticks_from
from .pacing import is_caught_up, packet_interval, rate_changes
from .stamp_repairs import repair_stamps
from .track import Chunk, Tags, Track

CHUNK_VALUES = 1 << 19
SURVEYED_ROWS = 1 << 19

# A step in time is a gap, and is not filled, when it is longer than both of these.
_GAP_S = 0.1
_GAP_PERIODS = 2.5

_GAP_PACKETS = 1.75
_LONGEST_HOLD_S = 3.0

_ROUNDING_S = 1e-6
_FEW_PACKETS = 100
_MOST_TICKS_PER_ROW = 10
_SHORTEST_STRETCH_S = 1e-12
_OR_BY_RATE = "or leave it out with --columns time=- and give --data-rate"


def on_steady_clock(track: Track) -> Iterator[Chunk]:
    """A track's samples, evenly spaced. What had to be repaired is counted in the track."""
    if chunk := _already_steady(track):
        yield chunk
        return
    repair_stamps(track, SURVEYED_ROWS)
    changes = [] if track.rate_hz else rate_changes(track, SURVEYED_ROWS)
    track.repairs["rates"] += len(changes)
    for first, end in pairwise([0, *changes, len(track.time_s)]):
        yield from _at_one_rate(track, first, end)


def _already_steady(track: Track) -> Chunk | None:
    """A short track whose stamps are evenly spaced, as it is. A folder may hold thousands of those."""
    rows = len(track.time_s)
    if not 1 < rows <= min(SURVEYED_ROWS, CHUNK_VALUES // (3 * len(track.sensors))):
        return None
    time_s = track.time_s.load(0, rows)
    period, steps = float(time_s[-1] - time_s[0]) / (rows - 1), time_s[1:] - time_s[:-1]
    if not _SHORTEST_STRETCH_S < period < 1 or steps.max() - steps.min() > 1e-9 * period:
        return None
    tags = {name: array.load(0, rows) for name, array in track.tags.items()}
    rate_hz = track.rate_hz or roundest_rate(1 / period, rows)
    return Chunk(track.sensors, rate_hz, float(time_s[0]), 0, time_s, track.samples.load(0, rows), tags)


def _at_one_rate(track: Track, first: int, end: int) -> Iterator[Chunk]:
    steps = np.diff(track.time_s.load(first, min(end, first + SURVEYED_ROWS)))
    packet_s = None if track.rate_hz else packet_interval(track, first, steps)
    track.repairs["packets"] += end - first if packet_s else 0
    if not packet_s and (steps <= 0).sum() > len(steps) / 2:
        raise ImuforgeError(
            f"{track.file}: time stands still or runs backwards in most rows; "
            f"sort the rows by time and save it with enough digits to tell them apart, {_OR_BY_RATE}"
        )
    if packet_s:
        period = steps[(steps >= 0) & (steps <= _GAP_PACKETS * packet_s)].mean()
    else:
        period = np.median(steps[steps > 0], overwrite_input=True) if len(steps) else 0.0
    for stretch in _stretches(track, first, end, float(period), packet_s):
        yield from _Stretch(track, *stretch).chunks(packet_s)


def _stretches(track: Track, start: int, rows: int, period: float, packet_s: float | None) -> Iterator[tuple[int, int]]:
    """The first and the end row of each stretch with no gap, of the rows from `start` up to `rows`."""
    # A lost packet cannot be filled in, since the stamps do not tell where its samples belong.
    gap_s = _GAP_PACKETS * packet_s if packet_s else max(_GAP_S + _ROUNDING_S, _GAP_PERIODS * period)
    shortest_s = packet_s / 2 if packet_s else _SHORTEST_STRETCH_S
    start_s = track.time_s.load(start, start + 1)[0]
    for first in range(start, rows, CHUNK_VALUES):
        time_s = track.time_s.load(first, min(rows, first + CHUNK_VALUES + 1))
        steps = np.diff(time_s)
        lasts = np.flatnonzero((steps > gap_s) | (steps < -(packet_s or 0) / 2))
        if packet_s:
            held_up = (
                0 < steps[at] < _LONGEST_HOLD_S + packet_s and is_caught_up(time_s, at + 1, packet_s, period)
                for at in lasts.tolist()
            )
            lasts = lasts[~np.fromiter(held_up, bool)]
        track.repairs.update(gaps=int((steps[lasts] > 0).sum()), backwards=int((steps[lasts] < 0).sum()))
        for last in lasts.tolist() + ([len(steps)] if first + CHUNK_VALUES >= rows else []):
            end = first + last + 1
            if time_s[last] > start_s + shortest_s:
                yield start, end
            else:
                track.repairs["lone"] += end - start
            start, start_s = end, time_s[min(last + 1, len(steps))]


class _Stretch:
    """A track's rows between two gaps."""

    def __init__(self, track: Track, first: int, end: int) -> None:
        self._track, self._first, self._rows = track, first, end - first
        self._start_s = float(track.time_s.load(first, first + 1)[0])
        self._step = max(2, CHUNK_VALUES // (3 * len(track.sensors)))

    def chunks(self, packet_s: float | None) -> Iterator[Chunk]:
        period, origin = fitted_line(
            ((ticks_from(at, time_s), time_s) for at, time_s in self._times(0)), (self._rows - 1) / 2
        )
        if packet_s:
            fitted, period = period, self._period_of_packets(packet_s) or period
            origin += (fitted - period) * (self._rows - 1) / 2
        elif not self._is_steady(period):
            yield from self._interpolated()
            return
        rate_hz = self._track.rate_hz or roundest_rate(1 / period, self._rows, self._track.usual_hz)
        for at in range(0, self._rows, self._step):
            samples, tags = self._load(at, min(at + self._step, self._rows))
            time_s = self._start_s + origin + period * ticks_from(at, samples)
            yield Chunk(self._track.sensors, rate_hz, self._start_s, at, time_s, samples, tags)

    def _period_of_packets(self, packet_s: float) -> float | None:
        """The period by the first row of each packet, if they are few. A line through all their rows is too flat."""
        if self._rows > SURVEYED_ROWS:
            return None
        time_s = self._track.time_s.load(self._first, self._first + self._rows) - self._start_s
        firsts = np.flatnonzero(np.diff(time_s) > packet_s / 2) + 1
        if not 0 < len(firsts) < _FEW_PACKETS:
            return None
        firsts = firsts if len(firsts) > 1 else np.r_[0, firsts]  # the first packet may be only a part of one
        return fitted_line([(firsts.astype(np.float64), time_s[firsts])], firsts.mean())[0]

    def _times(self, overlap: int) -> Iterator[tuple[int, Floats]]:
        """From the start, a chunk at a time. With `overlap`, each ends with the first of the next."""
        for at in range(0, self._rows - overlap, self._step):
            end = min(at + self._step + overlap, self._rows)
            yield at, self._track.time_s.load(self._first + at, self._first + end) - self._start_s

    def _load(self, at: int, end: int) -> tuple[Samples, Tags]:
        first, end = self._first + at, self._first + end
        tags = {name: array.load(first, end) for name, array in self._track.tags.items()}
        return self._track.samples.load(first, end), tags

    def _is_steady(self, period: float) -> bool:
        """Whether the stamps are a steady clock plus jitter, or one written with too few digits."""
        resolution, low, high = np.inf, np.inf, -np.inf
        for at, time_s in self._times(1):
            steps, strays = np.diff(time_s), time_s - period * ticks_from(at, time_s)
            resolution = steps[steps > 0].min(initial=resolution)
            low, high = min(low, strays.min()), max(high, strays.max())
            bound = 1.1 * resolution if resolution > 1.02 * period else 0.9 * period
            is_rounded = self._start_s + time_s[-1] >= self._track.rounded_from_s
            if not high - low <= max(bound, 1.1 * self._track.grid_s * is_rounded):
                return False  # later rows can only widen the strays and narrow the bound
        return True

    def _places(self) -> GrowingArray[np.float64]:
        """Where each row falls on a steady clock: on whole ticks, if lost samples explain the stamps."""
        track = self._track
        steps = np.diff(track.time_s.load(self._first, self._first + min(self._rows, SURVEYED_ROWS)) - self._start_s)
        if not len(steps := steps[steps > 0]):
            raise self._too_uneven()
        usual = np.percentile(steps, 50, method="lower")
        period = 1 / track.rate_hz if track.rate_hz else steps[np.abs(steps / usual - 1) < 0.5].mean()
        whole, kept = True, 1
        for _, time_s in self._times(1):
            ticks = np.diff(time_s) / period
            moves = ticks > 0
            kept += int(np.count_nonzero(moves))
            if whole:
                ticks = ticks[moves]
                whole = bool((ticks > 0.5).all() and (np.abs(ticks - np.rint(ticks)) < 0.4).all())

        places, last = GrowingArray[np.float64](track.spool), 0.0
        places.append(np.zeros(1))
        for _, time_s in self._times(1):
            ticks = last + np.cumsum(np.rint(np.diff(time_s) / period)) if whole else time_s[1:] / period
            places.append(ticks)
            last = ticks[-1]
        if last > _MOST_TICKS_PER_ROW * kept:
            raise self._too_uneven()
        track.repairs["repeated"] += self._rows - kept
        track.repairs.update({"filled": int(last) + 1 - kept} if whole else {"uneven": kept})
        return places

    def _too_uneven(self) -> ImuforgeError:
        return ImuforgeError(
            f"{self._track.file}: its time stamps are too uneven to give a rate; "
            f"stamp each sample when it is taken, {_OR_BY_RATE}"
        )

    def _interpolated(self) -> Iterator[Chunk]:
        places = self._places()

        def firsts() -> Iterator[tuple[int, Floats, Floats, NDArray[np.bool_]]]:
            """Each chunk's rows that are the first at their time."""
            before = -1.0
            for at, time_s in self._times(0):
                own = places.load(at, at + len(time_s))
                kept, before = np.diff(own, prepend=before) > 0, own[-1]
                yield (at, own, time_s, kept) if kept.all() else (at, own[kept], time_s[kept], kept)

        count, total = np.sum([(len(own), own.sum()) for _, own, _, _ in firsts()], axis=0)
        period, _ = fitted_line(((own, time_s) for _, own, time_s, _ in firsts()), total / count)
        ticks_in_all = int(places.load(self._rows - 1, self._rows)[0]) + 1
        rate_hz = self._track.rate_hz or roundest_rate(1 / period, ticks_in_all, self._track.usual_hz)
        tick, carried = 0, None
        for at, own, time_s, kept in firsts():
            samples, tags = self._load(at, at + len(kept))
            loaded: list[NDArray[Any]] = [samples, *tags.values()]
            parts = [own, time_s, *(values if kept.all() else values[kept] for values in loaded)]
            parts = [np.concatenate(pair) for pair in zip(carried, parts, strict=True)] if carried else parts
            carried = [part[-1:] for part in parts]
            own, time_s, table, *held = parts
            while tick <= own[-1]:
                ticks = np.arange(tick, min(tick + self._step, int(own[-1]) + 1), dtype=np.float64)
                between = Interpolation(ticks, own)
                filled = np.empty((len(ticks), table.shape[1]), np.float32, order="F")
                for axis, column in zip(filled.T, table.T, strict=True):
                    axis[:] = between.values(column)
                tags = {name: values.take(between.rows) for name, values in zip(tags, held, strict=True)}
                when_s = np.add(self._start_s, between.values(time_s), dtype=np.float64)
                yield Chunk(self._track.sensors, rate_hz, self._start_s, tick, when_s, filled, tags)
                tick += len(ticks)
