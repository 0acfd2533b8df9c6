"""Which row of a motion a sensor gives, and when."""

import math
from collections.abc import Sequence

from ..scenario import AttachedPart, Scenario

STANDARD_GRAVITY = 9.80665
DEGREE = math.pi / 180
GAUSS = 100.0
"""A g, a degree and a gauss, in the units of a motion: m/s², radians and µT."""


class Motion:
    """What one sensor feels, along its own axes.

    Each row lasts from half a period before its time to half a period after, and row 0 is timed by the last read that
    falls in it. So a reader at the scenario's rate gets every row once, with up to half a period of jitter, and one at
    any other rate does not.
    """

    def __init__(self, part: AttachedPart, kind: str, scenario: Scenario) -> None:
        self._rows: Sequence[Sequence[float]] = part.motion.get(kind) or [(0.0, 0.0, 0.0)]
        own = {axis[-1]: (index, -1 if axis[0] == "-" else 1) for index, axis in enumerate(part.axes.split(","))}
        self._axes = [own[axis] for axis in "xyz"]
        self._rate_hz = scenario.rate_hz
        self._repeat = scenario.repeat
        self._origin_us: float | None = None

    def read(self, now_us: float, output_rate_hz: float) -> list[float]:
        """A sensor that converts less often than the rows come gives some of them again, and misses others."""
        index = 0 if self._origin_us is None else round((now_us - self._origin_us) * self._rate_hz / 1e6)
        if index == 0:
            self._origin_us = now_us
        if output_rate_hz < self._rate_hz:
            conversion = index * output_rate_hz // self._rate_hz
            index = math.ceil(conversion * self._rate_hz / output_rate_hz)
        row = self._rows[index % len(self._rows) if self._repeat else min(index, len(self._rows) - 1)]
        return [sign * row[column] for column, sign in self._axes]
