"""The trigger: a cheap measure of activity, and the rule that finds where a burst of it begins and ends."""

from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from ..arrays import Counts, Ints
from ..heads.scaling import Int16
from ..schema import Schema, require

MAX_STEP = 64
MAX_CAPACITY = 256
MEAN_BITS = 14
WHOLE = 16
"""A `share` of this much is all of the rise."""

MAX_ACTIVITY = 32767

_Steps = Annotated[int, Field(ge=0, lt=MAX_CAPACITY)]


class Trigger(Schema):
    """Finds bursts in one sensor's samples, which are first averaged in steps of `step`.

    Activity is how far the sensor's reading is from that `lag` steps before (`motion`), how far from `rest` (`pose`),
    or its square (`impact`). A burst is the steps around a peak whose activity is over `share` sixteenths of the way
    from the trough before it to that peak. It ends after `quiet` steps that are not, and counts if the peak rose by
    `rise` and it lasts at most `longest` steps. The event is the burst with `lead` steps before it and `tail` after.
    """

    kind: Literal["motion", "pose", "impact"]
    sensor: int = Field(ge=0)
    step: int = Field(ge=1, le=MAX_STEP)
    lag: _Steps = 0
    rest: tuple[Int16, Int16, Int16] = (0, 0, 0)
    share: int = Field(ge=1, le=WHOLE)
    rise: int = Field(ge=1, le=MAX_ACTIVITY)
    quiet: _Steps = Field(ge=1)
    longest: _Steps = Field(ge=1)
    lead: _Steps
    tail: _Steps

    @model_validator(mode="after")
    def _check(self) -> Self:
        require(self.capacity <= MAX_CAPACITY, f"an event and its quiet must fit in {MAX_CAPACITY} steps")
        require(self.tail <= self.quiet, "an event cannot go on after it is decided")
        require((self.kind == "motion") == (0 < self.lag <= self.quiet), "only motion has a lag, within the quiet")
        return self

    @property
    def capacity(self) -> int:
        """The steps that a device keeps, in a ring whose size is a power of two."""
        return 1 << (self.lead + self.longest + self.quiet + 1).bit_length()

    @property
    def spacing(self) -> int:
        """The fewest samples between the ends of two bursts."""
        return self.quiet * self.step

    @property
    def reciprocal(self) -> int:
        """1 / step, in Q14."""
        return (1 << MEAN_BITS) // self.step

    def to_steps(self, counts: Counts) -> Counts:
        """The mean of each whole step."""
        whole = counts[: len(counts) - len(counts) % self.step].reshape(-1, self.step, counts.shape[1])
        return np.asarray(whole.sum(axis=1, dtype=np.int64) * self.reciprocal >> MEAN_BITS, np.int16)

    def activity(self, steps: Counts) -> Ints:
        """Each step's activity: the mean of its own measure and the last step's. The first step stands for earlier."""
        axes = steps[:, 3 * self.sensor : 3 * self.sensor + 3].astype(np.int64)
        if self.kind == "impact":
            measure = ((axes >> 3) ** 2).sum(axis=1) >> 9
        else:
            before = axes[np.maximum(np.arange(len(axes)) - self.lag, 0)] if self.kind == "motion" else self.rest
            measure = np.abs(axes - before).sum(axis=1)
        measure = np.minimum(measure, MAX_ACTIVITY)
        return np.asarray(measure + np.concatenate([measure[:1], measure[:-1]]) >> 1)


class Burst(NamedTuple):
    """The steps from `first` up to but not including `end`, and how far their activity rose."""

    first: int
    end: int
    rise: int


@dataclass
class BurstFinder:
    """The trigger's state through one unbroken run."""

    trigger: Trigger
    trough: int = MAX_ACTIVITY
    peak: int = 0
    level: int = 0
    since_peak: int = 0
    still: int = 0
    age: int = 0
    rise: int = 0

    def follow(self, activity: list[int], start: int = 0) -> list[Burst]:
        """The bursts that end as the steps from `start` on come in. Those before have been followed already."""
        share, quiet, longest = self.trigger.share, self.trigger.quiet, self.trigger.longest
        trough, peak, level, rise = self.trough, self.peak, self.level, self.rise
        peak_at, last, began = start - 1 - self.since_peak, start - 1 - self.still, start - self.age
        bursts = []
        for now in range(start, len(activity)):
            value = activity[now]
            if value < trough:
                trough = value
            if value > peak:
                peak, rise, peak_at, last = value, value - trough, now, now
                level = trough + (rise * share >> 4)
            elif value > level and now - peak_at <= longest:
                last = now
            elif now - last == quiet:
                if rise >= self.trigger.rise and last - (first := self._first(activity, began, last, level)) < longest:
                    bursts.append(Burst(first, last + 1, rise))
                trough, peak, level, rise = value, 0, 0, 0
                peak_at, last, began = now, now, now + 1
        self.trough, self.peak, self.level, self.rise = trough, peak, level, rise
        self.since_peak, self.still, self.age = (len(activity) - 1 - at for at in (peak_at, last, began - 1))
        return bursts

    def _first(self, activity: list[int], began: int, last: int, level: int) -> int:
        """Go back from a burst's last step to the quiet before it, or to the end of the burst before."""
        first = last
        for at in range(last - 1, max(began, last - self.trigger.longest) - 1, -1):
            if first - at > self.trigger.quiet:
                break
            if activity[at] > level:
                first = at
        return first
