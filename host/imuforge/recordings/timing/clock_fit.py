"""The arithmetic of a steady clock: a line through the stamps, the roundest rate, and values between rows."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ..recording import Floats, Samples


class Interpolation:
    """Linear interpolation at some ticks, which finds their neighbours once for all columns."""

    def __init__(self, ticks: Floats, places: Floats) -> None:
        # The ticks are consecutive, so counting the rows up to each is quicker than any search.
        reached = (np.ceil(places) - ticks[0]).clip(0, len(ticks)).astype(np.intp)
        self.rows: NDArray[np.intp] = np.bincount(reached, minlength=len(ticks))[: len(ticks)].cumsum() - 1
        self._next = np.minimum(self.rows + 1, len(places) - 1)
        before = places.take(self.rows)
        self._shares = (ticks - before) / np.maximum(places.take(self._next) - before, 1e-12)
        self._on_rows = not self._shares.any()

    def values(self, column: Floats | Samples) -> Floats | Samples:
        before = column.take(self.rows)
        if self._on_rows:
            return before
        values: Floats = np.subtract(column.take(self._next), before, dtype=np.float64)
        values *= self._shares
        values += before
        return values


def ticks_from(first: int, rows: Floats | Samples) -> Floats:
    return np.arange(first, first + len(rows), dtype=np.float64)


def fitted_line(points: Iterable[tuple[Floats, Floats]], mean_tick: float) -> tuple[float, float]:
    """The slope of the least-squares line of time against ticks, and its time at tick 0."""
    sums = np.zeros(4)
    for ticks, time_s in points:
        centred = ticks - mean_tick
        sums += (centred * time_s).sum(), (centred * centred).sum(), time_s.sum(), len(ticks)
    period = float(sums[0] / sums[1])
    return period, float(sums[2] / sums[3] - period * mean_tick)


def roundest_rate(rate_hz: float, samples: int, usual_hz: float | None = None) -> float:
    """The roundest rate that strays under a quarter of a sample from the measured one by the end.

    The `usual_hz` of its logger goes before that, if it strays by under one sample.
    """
    if abs(round(rate_hz, 1) / rate_hz - 1) < 1e-12:  # exact stamps need no rounding, however few they are
        return round(rate_hz, 1)
    if usual_hz and abs(usual_hz / rate_hz - 1) * max(samples, 25) < 1:
        return usual_hz
    candidates = (round(rate_hz, digits) for digits in range(7))
    return next((rate for rate in candidates if abs(rate / rate_hz - 1) * max(samples, 25) < 0.25), rate_hz)
