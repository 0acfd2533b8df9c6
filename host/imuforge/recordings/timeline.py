"""Turns time-stamped rows into recordings: finds the rate, fills short gaps, and splits at the rest."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from imuforge_codegen.errors import ImuforgeError

from ..reporter import Reporter, counted
from .recording import Floats, Recording, Samples, Sensor

# A step in time is a gap, and is not filled, when it is longer than both of these.
_GAP_S = 0.1
_GAP_PERIODS = 2.5

_LONGEST_PACKET_INTERVAL_S = 0.5
_MOST_TICKS_PER_ROW = 10

_NOTES = {
    "incomplete": ("dropped {} with missing values", "row"),
    "repeated": ("dropped {} with a repeated time", "row"),
    "packets": ("spaced evenly the {} whose stamps come in bursts", "sample"),
    "filled": ("filled {} by interpolation", "missing sample"),
    "uneven": ("interpolated {} onto a steady clock", "unevenly timed sample"),
    "gaps": ("split at {}", "gap"),
    "backwards": ("split at {} where time runs backwards", "place"),
    "lone": ("dropped {}", "lone sample"),
}


@dataclass(frozen=True)
class Rows:
    """A file's rows in SI units, NaN where a value is missing. An empty label or subject means none."""

    source: str
    sensors: tuple[Sensor, ...]
    time_s: Floats
    samples: Samples
    labels: NDArray[np.object_]
    subjects: NDArray[np.object_]


def split(rows: Rows, reporter: Reporter) -> list[Recording]:
    """One recording for each stretch with one subject, one label and no gap."""
    complete = np.isfinite(rows.time_s) & np.isfinite(rows.samples).all(axis=1)
    _require_one_rate(rows, complete)
    notes = Counter(incomplete=int((~complete).sum()))
    recordings: list[Recording] = []
    for subject in dict.fromkeys(rows.subjects[complete]):
        own = np.flatnonzero(complete & (rows.subjects == subject))
        packet_s = _packet_interval(np.diff(rows.time_s[own]))
        notes["packets"] += len(own) if packet_s else 0
        for stretch in _stretches(rows, own, packet_s, notes):
            recordings += _on_steady_clock(rows, stretch, bool(packet_s), notes)
    if not recordings:
        raise ImuforgeError(f"{rows.source} has no two complete rows in a row; fill in or remove its empty columns")
    if said := [text.format(counted(notes[key], noun)) for key, (text, noun) in _NOTES.items() if notes[key]]:
        reporter.warn(f"{rows.source}: {'; '.join(said)}")
    return recordings


def _require_one_rate(rows: Rows, complete: NDArray[np.bool_]) -> None:
    """Keeping only the rows that a slower sensor fills would thin out the others with no filter."""
    if (complete[:-1] & ~complete[1:]).sum() > max(4, complete.sum() / 2):
        sparsest = rows.sensors[int(np.isnan(rows.samples).sum(axis=0).argmax()) // 3]
        raise ImuforgeError(
            f"{rows.source}: {sparsest.name} has values in only some rows, as if at a lower rate; "
            "give every row all its values, or remove that sensor's columns"
        )


def _packet_interval(steps: Floats) -> float | None:
    """The time between packets, if samples were stamped as they arrived in bursts and not as they were taken."""
    brief = steps[(steps >= 0) & (steps <= _LONGEST_PACKET_INTERVAL_S)]
    between = brief[brief > brief.sum() / max(1, len(brief)) / 4]
    return float(np.median(between)) if 5 <= len(between) < 0.6 * len(brief) else None


def _stretches(
    rows: Rows, own: NDArray[np.intp], packet_s: float | None, notes: Counter[str]
) -> Iterator[NDArray[np.intp]]:
    steps = np.diff(rows.time_s[own])
    if not packet_s and (steps <= 0).sum() > len(steps) / 2:
        raise ImuforgeError(
            f"{rows.source}: time stands still or runs backwards in most rows; "
            "sort the rows by time and save it with enough digits to tell them apart"
        )
    period = np.median(steps[steps > 0]) if len(steps) else 0.0
    # A lost packet cannot be filled in, since the stamps do not tell where its samples belong.
    gaps = steps > (1.75 * packet_s if packet_s else max(_GAP_S, _GAP_PERIODS * period))
    notes.update(gaps=int(gaps.sum()), backwards=int((steps < 0).sum()))
    for stretch in np.split(own, np.flatnonzero(gaps | (steps < 0)) + 1):
        if rows.time_s[stretch[-1]] > rows.time_s[stretch[0]]:
            yield stretch
        else:
            notes["lone"] += len(stretch)


def _on_steady_clock(
    rows: Rows, stretch: NDArray[np.intp], in_packets: bool, notes: Counter[str]
) -> Iterator[Recording]:
    start_s = float(rows.time_s[stretch[0]])
    time_s = rows.time_s[stretch] - start_s
    ticks = np.arange(len(stretch), dtype=np.float64)
    period = _period(ticks, time_s)
    samples = rows.samples[stretch]
    if not in_packets and not _is_steady(time_s, period):
        first_at_its_time = np.diff(time_s, prepend=-1) > 0
        notes["repeated"] += int((~first_at_its_time).sum())
        stretch, time_s = stretch[first_at_its_time], time_s[first_at_its_time]
        at = _ticks_of(time_s, notes)
        if at[-1] > _MOST_TICKS_PER_ROW * len(at):
            raise ImuforgeError(
                f"{rows.source}: its time stamps are too uneven to give a rate; "
                "stamp each sample when it is taken, or number the rows evenly in seconds"
            )
        period = _period(at, time_s)
        ticks = np.arange(int(at[-1]) + 1, dtype=np.float64)
        samples = np.stack([np.interp(ticks, at, column) for column in rows.samples[stretch].T], axis=1)
        stretch = stretch[np.searchsorted(at, ticks, side="right") - 1]

    rate_hz = _roundest(1 / period, len(ticks))
    labels = rows.labels[stretch]
    changes = np.flatnonzero(labels[1:] != labels[:-1]) + 1
    for first, end in pairwise([0, *changes.tolist(), len(labels)]):
        yield Recording(
            source=rows.source,
            subject=rows.subjects[stretch[0]] or None,
            label=labels[first] or None,
            rate_hz=rate_hz,
            sensors=rows.sensors,
            samples=samples[first:end].astype(np.float32, copy=False),
            start_s=start_s + first / rate_hz,
        )


def _is_steady(time_s: Floats, period: float) -> bool:
    """Whether the stamps are a steady clock plus jitter, or one written with too few digits."""
    steps = np.diff(time_s)
    resolution = steps[steps > 0].min()
    allowed = 1.1 * resolution if resolution > 1.02 * period else 0.9 * period
    return bool(np.ptp(time_s - period * np.arange(len(time_s))) <= allowed)


def _period(ticks: Floats, time_s: Floats) -> float:
    """The slope of the least-squares line of time against ticks."""
    centred = ticks - ticks.mean()
    return float((centred * time_s).sum() / (centred * centred).sum())


def _ticks_of(time_s: Floats, notes: Counter[str]) -> Floats:
    """Where each sample falls on a steady clock: on whole ticks, if lost samples explain the stamps."""
    steps = np.diff(time_s)
    usual = np.percentile(steps, 50, method="lower")
    period = steps[np.abs(steps / usual - 1) < 0.5].mean()
    whole = np.rint(steps / period)
    if whole.min() >= 1 and np.abs(steps / period - whole).max() < 0.4:
        notes["filled"] += int((whole - 1).sum())
        return np.concatenate(([0.0], np.cumsum(whole)))
    notes["uneven"] += len(time_s)
    return np.asarray(time_s / period)


def _roundest(rate_hz: float, samples: int) -> float:
    """The roundest rate that strays under a quarter of a sample from the measured one by the end."""
    candidates = (round(rate_hz, digits) for digits in range(7))
    return next((rate for rate in candidates if abs(rate / rate_hz - 1) * max(samples, 25) < 0.25), rate_hz)
