"""How a track's rows are paced: where their rate changes, and whether they were stamped in packets."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..recording import Floats
from .track import Track

_BLOCK_STEPS = 10
_SHORTEST_RUN_S = 2.0
_OTHER_RATE = 1.8
"""The factor between two rates that one recording cannot hold, since half of its samples would be made up."""

_SURE_PACKET_INTERVAL_S = 0.5
_LONGEST_PACKET_INTERVAL_S = 10.0
_STEP_WITHIN_PACKET_S = 0.005


class _Run(NamedTuple):
    """Rows at one steady rate."""

    first: int
    end: int
    period: float


def rate_changes(track: Track, chunk_rows: int) -> list[int]:
    """Each row that starts a stretch at another rate."""
    changes, before = [], None
    for run in _steady_runs(track, chunk_rows):
        if before and not 1 / _OTHER_RATE < run.period / before.period < _OTHER_RATE:
            first = max(before.end - _BLOCK_STEPS, run.first - chunk_rows)
            steps = np.diff(track.time_s.load(first, run.first + _BLOCK_STEPS + 1))
            is_later = (steps > np.sqrt(run.period * before.period)) == (run.period > before.period)
            at = int(np.cumsum(np.r_[0, np.where(is_later, 1, -1)]).argmin())
            changes.append(first + at + (run.period > before.period))  # a pause between the two joins neither
        before = run
    return sorted(set(changes))


def _steady_runs(track: Track, chunk_rows: int) -> Iterator[_Run]:
    """The runs of blocks whose mean step is also their median, which that of packets or of lost samples is not."""
    for first in range(0, len(track.time_s), chunk_rows):
        steps = np.diff(track.time_s.load(first, first + chunk_rows + 1))
        if len(steps) < 2 * _BLOCK_STEPS:
            return
        if steps.max() < 1.2 * steps.min():  # as in most files, which then need no sorting
            if steps.sum() >= _SHORTEST_RUN_S:
                yield _Run(first, first + len(steps), float(steps.mean()))
            continue
        blocks = np.sort(steps[: len(steps) // _BLOCK_STEPS * _BLOCK_STEPS].reshape(-1, _BLOCK_STEPS))
        means, medians = blocks.mean(axis=1), blocks[:, _BLOCK_STEPS // 2 - 1 : _BLOCK_STEPS // 2 + 1].mean(axis=1)
        steady = (blocks[:, 0] > 0) & (np.abs(medians - means) < 0.15 * means)
        follows = steady[1:] & steady[:-1] & (np.abs(np.diff(means)) < 0.2 * means[1:])
        starts, ends = np.flatnonzero(np.diff(np.r_[False, follows, False])).reshape(-1, 2).T
        sums = np.r_[0, np.cumsum(means)]
        lengths_s = (sums[ends + 1] - sums[starts]) * _BLOCK_STEPS
        for at in np.flatnonzero(lengths_s >= _SHORTEST_RUN_S).tolist():
            start, end = int(starts[at]) * _BLOCK_STEPS, (int(ends[at]) + 1) * _BLOCK_STEPS
            yield _Run(first + start, first + end, lengths_s[at] / (end - start))


def packet_interval(track: Track, first: int, steps: Floats) -> float | None:
    """The time between packets, if the rows from `first` on were stamped as they arrived and not as they were taken."""
    brief = steps[(steps >= 0) & (steps <= _SURE_PACKET_INTERVAL_S)]
    between = brief[brief > brief.sum() / max(1, len(brief)) / 4]
    if 5 <= len(between) < 0.6 * len(brief):
        return float(np.median(between))
    return _long_packet_interval(track, first, steps)


def is_caught_up(time_s: Floats, late: int, packet_s: float, period: float) -> bool:
    """Whether the packet that starts at row `late` was only held up: then rows soon arrive as promptly as before."""
    reach = int((3 * packet_s + 2 * (time_s[late] - time_s[late - 1])) / period)
    first = max(0, late - 1 - int(3 * packet_s / period))
    lag = time_s[first : late + reach] - period * np.arange(len(time_s[first : late + reach]))
    return bool(lag[late - first :].min() - lag[: late - first].min() < 0.6 * packet_s)


def _long_packet_interval(track: Track, first: int, steps: Floats) -> float | None:
    """Packets so far apart could be true bursts, from a logger that sleeps. Then the values would jump between them."""
    pauses = steps > _SURE_PACKET_INTERVAL_S
    if not 2 <= pauses.sum() < len(steps) / 2:
        return None
    interval, within = float(np.median(steps[pauses])), np.abs(steps[~pauses])
    is_regular = np.median(np.abs(steps[pauses] / interval - 1)) < 0.2 and interval <= _LONGEST_PACKET_INTERVAL_S
    if not is_regular or within.mean() > _STEP_WITHIN_PACKET_S or within.sum() > interval * pauses.sum() / 2:
        return None
    rate_hz, given_hz = np.median(np.diff(np.flatnonzero(pauses))) / interval, track.file.options.rate_hz
    if not within.any() or (given_hz and abs(rate_hz / given_hz - 1) < 0.3):
        return interval
    moves = np.abs(np.diff(track.samples.load(first, first + len(steps) + 1)[:, :3], axis=0)).sum(axis=1)
    return interval if np.median(moves[pauses]) <= 3 * moves[~pauses].mean() else None
