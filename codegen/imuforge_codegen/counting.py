"""Counts steps or repetitions: the cycles of one sensor's motion, credited to whichever class is decided.

Samples are averaged in blocks. Each counter band-passes the blocks, and finds a cycle where the result swings up
through a threshold that follows its size. Cycles wait until a decision claims them, so the first of a bout count too.
"""

from collections.abc import Iterable
from typing import Annotated

import numpy as np
from pydantic import Field

from .arrays import Counts, Ints
from .inputs import Inputs
from .schema import Schema, require

MAX_COUNTERS = 16
MAX_BLOCK_SHIFT = 10

LEAST_RUN = 3
"""Cycles count only once this many have followed one another, and then all of them do."""

LONG_AGO = 255
"""The most blocks that a counter tells the time for."""

MAGNITUDE_LIMIT = 8191

_Gain = Annotated[int, Field(ge=1, le=256)]
_Blocks = Annotated[int, Field(ge=0, lt=LONG_AGO)]


class Counter(Schema):
    """Finds cycles of about one period, whichever way up the sensor is.

    It follows the dips of the squared magnitude or, with `swing`, the motion along the axis that has most of it.
    `smoothing`, `baseline` and `following` are the Q8 gains of its low-pass, its high-pass and its measure of size.
    A cycle must reach `floor`, in fours of counts, and come at least `shortest` blocks after the last. After over
    `longest` the run is broken. Up to `kept` cycles wait through a decision for another class.
    """

    swing: bool
    smoothing: _Gain
    baseline: _Gain
    following: _Gain
    floor: int = Field(ge=1, le=MAGNITUDE_LIMIT)
    shortest: _Blocks
    longest: _Blocks
    kept: int = Field(ge=0, le=255)

    @property
    def axes(self) -> int:
        return 3 if self.swing else 1


class Counting(Schema):
    """The counters on one sensor, whose blocks have 2^`block_shift` samples. `counter_of` gives each class's, or -1."""

    sensor: str
    block_shift: int = Field(ge=0, le=MAX_BLOCK_SHIFT)
    counters: tuple[Counter, ...] = Field(min_length=1, max_length=MAX_COUNTERS)
    counter_of: tuple[int, ...]

    def check(self, inputs: Inputs, classes: int) -> None:
        require(any(sensor.name == self.sensor for sensor in inputs.sensors), "the counters' sensor is not an input")
        require(len(self.counter_of) == classes, "each class needs a counter, or -1")
        require(set(self.counter_of) - {-1} == set(range(len(self.counters))), "each counter needs a class")

    def first_channel(self, inputs: Inputs) -> int:
        return inputs.channels.index(f"{self.sensor}.x")


def to_blocks(samples: Counts, shift: int) -> Ints:
    """A row for each whole block of one sensor's samples: the means in fours of counts, then minus the magnitude.

    At a full scale of 16 g, all four change by 512 for each g near rest.
    """
    whole = samples[: len(samples) >> shift << shift].reshape(-1, 1 << shift, 3)
    means = whole.sum(axis=1, dtype=np.int64) >> shift + 2
    return np.column_stack([means, -np.minimum((means * means).sum(axis=1) >> 10, MAGNITUDE_LIMIT)])


class CycleFinder:
    """One counter's state. Its filters are in Q6 and below 2^20, so every product is below 2^30."""

    def __init__(self, counter: Counter) -> None:
        self.counter, self.waiting, self.since = counter, 0, LONG_AGO
        self._filters: list[list[int]] = []
        self._high, self._run = False, 0

    def push(self, blocks: Ints) -> None:
        counter = self.counter
        for block in (blocks[:, :3] if counter.swing else blocks[:, 3:]).tolist():
            self._filters = self._filters or [[64 * value] * 3 + [0] for value in block]
            motion, along, size = [], 0, 0
            for value, own in zip(block, self._filters, strict=True):
                own[0] += (64 * value - own[0]) * counter.smoothing >> 8
                own[1] += (own[0] - own[1]) * counter.smoothing >> 8
                own[2] += (own[1] - own[2]) * counter.baseline >> 8
                motion.append(own[1] - own[2] >> 6)
                along += motion[-1] * (own[3] >> 6)
                size += (own[3] >> 6) ** 2
            side = -64 if (along or motion[0]) < 0 else 64
            for value, own in zip(motion, self._filters, strict=True):
                own[3] += (side * value - own[3]) * counter.following >> 8
            self.since += self.since < LONG_AGO
            if along < 0:
                self._high = False
            elif not self._high and along > size >> 1 and sum(value * value for value in motion) > counter.floor**2:
                self._high = True
                self._take_cycle()

    def _take_cycle(self) -> None:
        if self.since >= self.counter.shortest:
            self._run = min(self._run + 1, LEAST_RUN + 1) if self.since <= self.counter.longest else 1
            self.waiting += LEAST_RUN if self._run == LEAST_RUN else self._run > LEAST_RUN
            self.since = 0


class Tally:
    """The counters' state through one unbroken run."""

    def __init__(self, counting: Counting, inputs: Inputs) -> None:
        self._counting, self._inputs = counting, inputs
        self._finders = [CycleFinder(counter) for counter in counting.counters]
        self._left_over: Counts = np.empty((0, 3), np.int16)
        self._due = inputs.window

    def follow(self, frames: Counts, classes: Iterable[int]) -> Ints:
        """What each of the next decisions counts. `frames` go on from the last decision, or start the run."""
        first, shift = self._counting.first_channel(self._inputs), self._counting.block_shift
        samples, end, done = np.vstack([self._left_over, frames[:, first : first + 3]]), len(self._left_over), 0
        blocks, counted = to_blocks(samples, shift), []
        for index in classes:
            end, self._due = end + self._due, self._inputs.hop
            for finder in self._finders:
                finder.push(blocks[done : end >> shift])
            done = end >> shift
            counted.append(self._claim(self._counting.counter_of[index] if index >= 0 else -1))
        self._left_over = samples[done << shift : end]
        return np.array(counted, np.int64)

    def _claim(self, number: int) -> int:
        """Take one counter's cycles, or with -1 none. The other counters saw the same motion, so theirs go too."""
        claimed = self._finders[number].waiting if number >= 0 else 0
        for finder in self._finders:
            goes_on = number < 0 and finder.since <= finder.counter.longest
            finder.waiting = min(finder.waiting, finder.counter.kept) if goes_on else 0
        return claimed
