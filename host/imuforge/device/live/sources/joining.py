"""Brings a phone's sensors, each on its own clock, onto that of the fastest as their samples come."""

from collections.abc import Iterable, Mapping

import numpy as np

from ....recordings.recording import Floats, Samples, Sensor
from ....recordings.tables.columns import sorted_sensors
from ....reporter import Reporter, some
from .clock import gap_s

_SURVEY_S = 1.0
_SAME_RATE = 0.02
_LONGEST_WAIT_S = 2.0
"""How long to wait for a sensor that has fallen behind. After that it has a gap, and nothing piles up for it."""


class Joiner:
    """Joins each sensor's rows of rising time, x, y and z into frames. One that is silent at first is left out."""

    def __init__(self, sensors: Iterable[Sensor], reporter: Reporter) -> None:
        self.sensors = tuple(sorted_sensors(sensors))
        self._reporter = reporter
        self._held: dict[Sensor, Floats] = {sensor: np.empty((0, 4)) for sensor in self.sensors}
        self._periods_s: dict[Sensor, float] = {}

    def push(self, rows: Mapping[Sensor, Floats], waiting: bool = True) -> tuple[Floats, Samples]:
        """The times that every sensor has reached, and their samples."""
        held = self._held = {
            s: np.vstack([self._held[s], rows[s]]) if s in rows else self._held[s] for s in self.sensors
        }
        if not (self._periods_s or self._measure_periods(waiting)):
            return np.empty(0), np.empty((0, 3 * len(self.sensors)), np.float32)
        shortest_s = min(self._periods_s.values())
        lead = next(s for s in self.sensors if self._periods_s[s] <= shortest_s * (1 + _SAME_RATE))
        reached = [held[s][-1, 0] if len(held[s]) else -np.inf for s in self.sensors]
        until_s = max(min(reached), max(reached) - _LONGEST_WAIT_S) if waiting else max(reached)

        ready, held[lead] = np.split(held[lead], [np.searchsorted(held[lead][:, 0], until_s, "right")])
        time_s = ready[:, 0]
        samples = np.hstack(
            [ready[:, 1:] if s == lead else self._interpolate(s, time_s, until_s) for s in self.sensors]
        )
        shared = np.isfinite(samples).all(axis=1)
        return time_s[shared], samples[shared].astype(np.float32)

    def _measure_periods(self, waiting: bool) -> bool:
        heard = {sensor: rows[:, 0] for sensor, rows in self._held.items() if len(rows) > 1}
        if not heard or (waiting and max(stamps[-1] - stamps[0] for stamps in heard.values()) < _SURVEY_S):
            return False
        if silent := [sensor.name for sensor in self.sensors if sensor not in heard]:
            self._reporter.tell(f"left out {some(silent)}, of which the phone gives no samples")
        self.sensors = tuple(heard)
        self._periods_s = {sensor: float(np.median(np.diff(stamps))) for sensor, stamps in heard.items()}
        return True

    def _interpolate(self, sensor: Sensor, time_s: Floats, until_s: float) -> Floats:
        """A slower sensor's samples at these times, and NaN in its gaps. It keeps only what later times need."""
        stamps, period_s = self._held[sensor][:, 0], self._periods_s[sensor]
        axes = self._held[sensor][:, 1:].astype(np.float32).T
        values = np.column_stack([np.interp(time_s, stamps, axis) for axis in axes])
        after = np.searchsorted(stamps, time_s)
        edges = np.concatenate([[-np.inf], stamps, [np.inf]])
        since_s, till_s = time_s - edges[after], edges[after + 1] - time_s
        values[(since_s + till_s > gap_s(period_s)) & (np.minimum(since_s, till_s) > 0.999 * period_s)] = np.nan
        self._held[sensor] = self._held[sensor][max(0, np.searchsorted(stamps, until_s) - 1) :]
        return values
