"""Measures a device's true sample rate against this computer's clock."""

import time
from collections import deque
from dataclasses import dataclass

import numpy as np

from ...reporter import Reporter
from .link import READ_TIMEOUT_S

TOLERANCE = 0.01
"""A rate this far from the nominal one is reported. A crystal is within 0.01%, and an RC oscillator within 5%."""

_BEYOND_ANY_OSCILLATOR = 0.2
_PRECISION = 0.0025
_SHORTEST_S = 1.5
_STRETCHES = 5
_MOST_ARRIVALS = 4096


@dataclass(frozen=True)
class MeasuredRate:
    """A device's sample rate by this computer's clock, and the one that it claims."""

    hz: float
    nominal_hz: float

    @property
    def error(self) -> float:
        return self.hz / self.nominal_hz - 1

    @property
    def is_off(self) -> bool:
        return abs(self.error) >= TOLERANCE

    def __str__(self) -> str:
        measured = f"the device samples at {self.hz:.4g} Hz by this computer's clock"
        if not self.is_off:
            return f"{measured}, within {TOLERANCE:.0%} of its {self.nominal_hz:g} Hz"
        fault, effect = ("fast", "slower") if self.error > 0 else ("slow", "quicker")
        return (
            f"{measured}, not {self.nominal_hz:g} Hz: its sample rate is {abs(self.error):.1%} too {fault}, so "
            f"movements seem {effect} than they are; run `imuforge flash` again, or time your own firmware by a crystal"
        )

    def report(self, reporter: Reporter, port: str) -> None:
        """Warn of a rate that is off, unless it is that of an emulator on a socket, which runs at its own pace."""
        if "://" in port and abs(self.error) > _BEYOND_ANY_OSCILLATOR:
            reporter.tell(f"the device's sample rate is {self.hz:.4g} Hz, not {self.nominal_hz:g} Hz, as in emulation")
        else:
            (reporter.warn if self.is_off else reporter.tell)(str(self))


class RateMeter:
    """Fits a line to the times at which streamed samples arrive, by their ticks.

    USB and the operating system can only make a sample late. So the line goes through the most punctual arrival of
    each of five stretches, and how well those line up shows how far it can be trusted.
    """

    def __init__(self, nominal_hz: float) -> None:
        self._nominal_hz = nominal_hz
        self._arrivals: deque[tuple[int, float]] = deque(maxlen=_MOST_ARRIVALS)

    def note(self, tick: int, arrived_s: float | None = None) -> None:
        """Take the newest sample of those that have just been read."""
        if self._arrivals and tick < self._arrivals[-1][0]:  # the device has restarted
            self._arrivals.clear()
        if not self._arrivals or tick > self._arrivals[-1][0]:
            self._arrivals.append((tick, time.perf_counter() if arrived_s is None else arrived_s))

    def measure(self) -> MeasuredRate | None:
        """The rate, once it is known to a quarter of a percent, or is off beyond doubt."""
        if len(self._arrivals) < _STRETCHES:
            return None
        ticks, times_s = (np.array(self._arrivals) - self._arrivals[0]).T
        stretches = np.array_split(np.arange(len(ticks)), _STRETCHES)
        period_s = times_s[-1] / ticks[-1]
        for _ in range(4):  # each better period picks better arrivals
            late_s = times_s - period_s * ticks
            punctual = [stretch[late_s[stretch].argmin()] for stretch in stretches]
            period_s = np.polyfit(ticks[punctual], times_s[punctual], 1)[0]
        span_s = np.ptp(times_s[punctual])
        if span_s < _SHORTEST_S:
            return None
        doubt = (2 * np.ptp((times_s - period_s * ticks)[punctual]) + READ_TIMEOUT_S) / span_s
        rate = MeasuredRate(float(1 / period_s), self._nominal_hz)
        is_surely_off = abs(period_s * self._nominal_hz - 1) - 2 * doubt >= TOLERANCE and doubt <= 10 * _PRECISION
        return rate if doubt <= _PRECISION or is_surely_off else None
