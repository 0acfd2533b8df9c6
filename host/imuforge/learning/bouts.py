"""Time per activity, from a stream of decisions."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Protocol

_ROUNDING_S = 0.0015
"""Times come rounded to the millisecond, so windows that abut can seem this far apart."""


class Decided(Protocol):
    """What `predict` and `monitor` both give: a window and its label."""

    @property
    def start_s(self) -> float: ...
    @property
    def end_s(self) -> float: ...
    @property
    def label(self) -> str: ...


@dataclass(frozen=True)
class ActivityTime:
    """The time spent in one activity.

    `bouts` counts the unbroken stretches of an activity, and `share` is its fraction of all the time decided.
    `count` is its steps or repetitions, or None if the model counts none.
    """

    label: str
    bouts: int
    total_s: float
    longest_s: float
    share: float
    count: int | None = None


def summarise(decisions: Iterable[Decided]) -> list[ActivityTime]:
    """The bouts and time of each activity that `predict` or `monitor` decided, longest first.

    Windows that overlap part the overlap evenly, so each moment counts once. A gap or a new recording ends a bout.
    """
    lengths: defaultdict[str, list[float]] = defaultdict(list)
    decisions, counts = list(decisions), dict[str, int]()
    for decision in decisions:
        if isinstance(count := getattr(decision, "count", None), int):
            counts[decision.label] = counts.get(decision.label, 0) + count
    for label, length_s in _bouts(decisions):
        lengths[label].append(length_s)
    whole_s = sum(map(sum, lengths.values())) or 1.0
    rows = [
        ActivityTime(label, len(each), round(sum(each), 3), round(max(each), 3), sum(each) / whole_s, counts.get(label))
        for label, each in lengths.items()
    ]
    return sorted(rows, key=lambda row: (-row.total_s, row.label))


def _bouts(decisions: Iterable[Decided]) -> Iterator[tuple[str, float]]:
    windows = list(decisions)
    if not windows:
        return
    began_s = windows[0].start_s
    for last, window in pairwise(windows):
        if not _follows(last, window):
            yield last.label, last.end_s - began_s
            began_s = window.start_s
        elif window.label != last.label:
            change_s = (window.start_s + last.end_s) / 2
            yield last.label, change_s - began_s
            began_s = change_s
    yield windows[-1].label, windows[-1].end_s - began_s


def _follows(last: Decided, window: Decided) -> bool:
    same_recording = getattr(last, "recording", None) == getattr(window, "recording", None)
    return same_recording and last.start_s < window.start_s <= last.end_s + _ROUNDING_S
