"""Repairs a track's stamps: rows that are slightly out of order, single wild stamps, and stamps with too few digits."""

from collections.abc import Callable, Iterator
from copy import copy
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ..recording import Floats
from ..spool import GrowingArray
from .track import Track

_FARTHEST_ROWS = 64
"""How far from its place a row may have been written."""
_MARGIN_ROWS = 16 * _FARTHEST_ROWS
_REPEATED_SHARE = 0.15
"""Of stamps that equal the one before, past which they are rounded and not repeated by mistake."""

_Rows = NDArray[np.intp]


def repair_stamps(track: Track, chunk_rows: int) -> None:
    """Repair the stamps in place, and count what was done in `track.repairs`."""
    backwards = repeated = 0
    for _, steps in _steps(track, chunk_rows):
        backwards, repeated = backwards + int((steps < 0).sum()), repeated + int((steps == 0).sum())
    if 0 < backwards <= len(track.time_s) / 3:
        rows = len(track.time_s)
        track.repairs["reordered"] += _rewrite(track, _in_order, chunk_rows)
        track.repairs["wild"] += rows - len(track.time_s)
    if repeated and (grids := _coarse_decades(_steps(track, chunk_rows))):
        track.repairs["rounded"] += _rewrite(track, partial(_spread, grids), chunk_rows)
        track.grid_s, track.rounded_from_s = max(grids.values()), 10.0 ** min(grids)


def _steps(track: Track, chunk_rows: int) -> Iterator[tuple[Floats, Floats]]:
    """The stamps but for the last, and the step from each to the next, a chunk at a time."""
    for first in range(0, len(track.time_s), chunk_rows):
        time_s = track.time_s.load(first, first + chunk_rows + 1)
        yield time_s[:-1], np.diff(time_s)


def _rewrite(track: Track, repair: Callable[[Floats], tuple[_Rows, Floats]], chunk_rows: int) -> int:
    """Apply a repair, which gives the row and the stamp for each place, or NaN to drop it. Count the changed places."""
    old, changed = copy(track), 0
    track.time_s, track.samples, track.tags = GrowingArray(track.spool), GrowingArray(track.spool), {}
    for first in range(0, len(old.time_s), chunk_rows):
        start, end = max(0, first - _MARGIN_ROWS), first + chunk_rows + _MARGIN_ROWS
        before = old.time_s.load(start, end)
        rows, time_s = repair(before)
        places = np.arange(first - start, min(first - start + chunk_rows, len(rows)))
        places = places[np.isfinite(time_s[places])]
        changed += int((time_s[places] != before[places]).sum())
        tags = {name: array.load(start, end)[rows] for name, array in old.tags.items()}
        track.add(places, time_s, old.samples.load(start, end)[rows], tags)
    return changed


def _in_order(stamps: Floats) -> tuple[_Rows, Floats]:
    """Sort late rows into the holes that they left. A clock that was set back leaves none, and is not touched."""
    time_s, rows, steps = stamps.copy(), np.arange(len(stamps)), np.diff(stamps)
    period = np.median(steps[steps > 0]) if (steps > 0).any() else np.inf
    for late in (np.flatnonzero(steps < 0) + 1).tolist():
        if time_s[late] >= time_s[late - 1]:
            continue
        first = late - _leading(time_s[max(0, late - _FARTHEST_ROWS) : late][::-1] > time_s[late])
        end = late + _leading(time_s[late : late + _FARTHEST_ROWS] < time_s[late - 1])
        order = first + np.argsort(time_s[first:end], kind="stable")
        mended = np.diff([*time_s[max(0, first - 1) : first], *time_s[order], *time_s[end : end + 1]])
        are_batches = min(late - first, end - late) > 1 and time_s[late:end].max() < time_s[first:late].min()
        fills_holes = mended.min() > 0.3 * period and 0.8 * period < mended.mean() < 2 * period
        if fills_holes or (are_batches and mended.min() >= 0):
            time_s[first:end], rows[first:end] = time_s[order], rows[order]
    # One damaged stamp is far from both its neighbours, which are as far apart as ever.
    across = time_s[2:] - time_s[:-2]
    wild = (across > 0) & (across < 3 * period) & (np.abs(time_s[1:-1] - time_s[:-2]) > 4 * period)
    time_s[1:-1][wild] = np.nan
    return rows, time_s


def _leading(holds: NDArray[np.bool_]) -> int:
    return len(holds) if holds.all() else int(holds.argmin())


def _decades(time_s: Floats) -> NDArray[np.int64]:
    return np.floor(np.log10(np.maximum(time_s, 1e-9)) + 1e-12).astype(np.int64)


def _coarse_decades(chunks: Iterator[tuple[Floats, Floats]]) -> dict[int, float]:
    """Stamps such as 1.0414e+06 lose a digit at each power of ten. Give the grid of each past which they repeat."""
    rows: dict[int, int] = {}
    repeated: dict[int, int] = {}
    least: dict[int, float] = {}
    for time_s, steps in chunks:
        decades = _decades(time_s)
        for decade in np.unique(decades).tolist():
            own = steps[decades == decade]
            rows[decade] = rows.get(decade, 0) + len(own)
            repeated[decade] = repeated.get(decade, 0) + int((own == 0).sum())
            least[decade] = own[own > 0].min(initial=least.get(decade, np.inf))
    return {
        decade: grid
        for decade, grid in least.items()
        if repeated[decade] > _REPEATED_SHARE * rows[decade]
        and 1.05 * least.get(decade - 1, np.inf) < grid < np.inf
        and abs(np.log10(grid) - round(np.log10(grid))) < 1e-3
    }


def _spread(grids: dict[int, float], time_s: Floats) -> tuple[_Rows, Floats]:
    """Space the rows that share a rounded stamp over the time that rounds to it."""
    rows, firsts = np.arange(len(time_s)), np.flatnonzero(np.diff(time_s, prepend=np.nan) != 0)
    stamps, counts = time_s[firsts], np.diff(firsts, append=len(time_s))
    decades, grid = _decades(stamps), np.zeros(len(stamps))
    for decade, own in grids.items():
        grid[decades == decade] = own
    apart = np.abs(np.diff(stamps, prepend=-np.inf, append=np.inf))
    before, after = np.minimum(grid, apart[:-1]) / 2, np.minimum(grid, apart[1:]) / 2
    share = (rows - firsts.repeat(counts) + 0.5) / counts.repeat(counts)
    return rows, (stamps - before).repeat(counts) + share * (before + after).repeat(counts)
