"""Puts stamped samples on a steady clock as they come, by the rules that the readers apply to a whole file."""

import math

import numpy as np

from ....recordings.recording import Floats, Piece, Recording, Samples, Sensor

SURVEY_S = 2.0
"""How much of a run is held back to find its rate."""

_TRACKING_GAIN = 0.02
"""How much of each stamp's error the clock takes up: enough for drift, and too little for jitter."""

_LOST_AFTER = 0.65
"""A sample this many periods late follows one that was lost."""

_MOST_PERIODS_EARLY = 8
"""Beyond this, the sensor has gone over to a higher rate."""


def gap_s(period_s: float) -> float:
    """The longest step between samples that does not end a run, as in a file."""
    return max(0.1, 2.5 * period_s)


class SteadyClock:
    """Turns samples with rising stamps into pieces. It changes none, fills short holes, and ends a run at a gap."""

    def __init__(self, name: str, rate_hz: float | None = None) -> None:
        self.filled = 0
        self._name, self._given_hz = name, rate_hz
        self._sensors: tuple[Sensor, ...] = ()
        self._held: list[tuple[float, Samples]] = []
        self._rate_hz = self._start_s = self._due_s = self._shift_s = 0.0
        self._count = 0
        self._last: tuple[float, Samples] | None = None
        self._free_s = -math.inf

    def push(self, sensors: tuple[Sensor, ...], time_s: Floats, samples: Samples) -> list[Piece]:
        self._sensors = sensors
        self._held += zip(time_s.tolist(), samples, strict=True)
        return self._release(waiting=True)

    def cut(self) -> list[Piece]:
        """End the run, and give what was held back. The next stamps may start again from 0."""
        pieces = self._release(waiting=False)
        self._last = None
        return pieces

    def _release(self, waiting: bool) -> list[Piece]:
        pieces = []
        while self._held:
            if self._last is None:
                stamps = np.array([stamp for stamp, _ in self._held])
                if waiting and not self._given_hz and stamps[-1] - stamps[0] < SURVEY_S:
                    break
                if not self._begin(stamps[stamps <= stamps[0] + SURVEY_S]):
                    del self._held[0]  # a lone sample
                    continue
            first, rows = self._count, self._take()
            if rows:
                start_s = self._start_s + first / self._rate_hz
                recording = Recording(self._name, None, None, self._rate_hz, self._sensors, np.array(rows), start_s)
                pieces.append(Piece(recording, continues=first > 0))
        return pieces

    def _begin(self, stamps: Floats) -> bool:
        fitted = (self._given_hz, float(stamps[0])) if self._given_hz else _fit_rate(stamps)
        if fitted is None:
            return False
        self._rate_hz, first_s = fitted
        self._due_s, self._count, self._last = first_s, 0, self._held[0]
        self._shift_s = max(self._shift_s, self._free_s - stamps[0])
        self._start_s = float(stamps[0] + self._shift_s)
        return True

    def _take(self) -> list[Samples]:
        """The rows of this run among those held. If any are left, the run has ended."""
        assert self._last
        period_s, rows, taken = 1 / self._rate_hz, list[Samples](), 0
        for stamp, row in self._held:
            late = (stamp - self._due_s) / period_s
            if stamp - self._last[0] > gap_s(period_s) or late < -_MOST_PERIODS_EARLY:
                break
            lost = max(0, math.floor(late + 1 - _LOST_AFTER)) if self._count or rows else 0
            if lost:
                rows += list(np.linspace(self._last[1], row, lost + 2, dtype=np.float32)[1:-1])
                self.filled += lost
            rows.append(row)
            self._due_s += (lost + 1 + _TRACKING_GAIN * (late - lost)) * period_s
            self._last, taken = (stamp, row), taken + 1
        del self._held[: taken if self._count else max(1, taken)]  # a first stamp that fits no clock is dropped
        self._count += len(rows)
        self._free_s = self._start_s + (self._count - 1) * period_s + 1.001 * gap_s(period_s)
        self._last = None if self._held else self._last
        return rows


def _fit_rate(stamps: Floats) -> tuple[float, float] | None:
    """The roundest rate that the stamps up to the first gap allow, and when its first tick falls."""
    if len(stamps) < 2:
        return None
    steps = np.diff(stamps)
    usual_s = float(np.median(steps))
    steps = steps[: np.append(steps > gap_s(usual_s), True).argmax()]
    if not len(steps):
        return None
    stamps = stamps[: len(steps) + 1]
    for lengths in (np.ones(len(steps)), np.rint(steps / usual_s).clip(1)):  # with no sample lost, or else with some
        ticks = np.append(0, lengths.cumsum())
        period_s, first_s = np.polyfit(ticks, stamps - stamps[0], 1).tolist()
        residuals = stamps - stamps[0] - period_s * ticks
        if np.ptp(residuals) <= 0.75 * period_s:
            break
    tolerance = 3 * residuals.std() / (ticks.std() * math.sqrt(len(ticks)) * period_s)
    roundings = [round(1 / period_s, digits) for digits in range(3)]
    rate_hz = next((rate for rate in roundings if abs(rate * period_s - 1) <= tolerance), roundings[-1])
    return rate_hz, float(stamps[0] + first_s)
