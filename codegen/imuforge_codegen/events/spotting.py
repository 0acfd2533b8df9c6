"""Runs a model that spots events, in NumPy. What this computes is what every device must compute."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Counts, Ints, Table
from ..heads import Head
from .naming import REJECTED, Events
from .trigger import BurstFinder, Trigger


@dataclass(frozen=True)
class Spotted:
    """The events that were named, a row for each. `starts` and `ends` bound its samples, and `deciding` decided it."""

    starts: Ints
    ends: Ints
    deciding: Ints
    features: Table
    scores: Table
    classes: Ints
    confidence: Ints


class Spotter:
    """A model's state through one unbroken run, whose samples may come in any number of parts."""

    def __init__(self, events: Events, head: Head, channels: int) -> None:
        self._events, self._head, self._finder = events, head, BurstFinder(events.trigger)
        self._left_over = self._steps = np.empty((0, channels), np.int16)
        self._dropped = 0

    def push(self, counts: Counts) -> Spotted:
        """The events that these samples decide. Samples are numbered from the start of the run."""
        trigger, counts = self._events.trigger, np.vstack([self._left_over, counts])
        steps, dropped = np.vstack([self._steps, trigger.to_steps(counts)]), self._dropped
        bursts = self._finder.follow(trigger.activity(steps).tolist(), len(self._steps))
        # The oldest steps that are kept only serve to work out the others' activity again.
        self._left_over, self._steps = (
            counts[len(counts) - len(counts) % trigger.step :],
            steps[-2 * trigger.capacity :],
        )
        self._dropped += len(steps) - len(self._steps)

        features = self._events.slicing.features(steps, [event_span(trigger, *burst[:2]) for burst in bursts])
        named = self._events.name(self._head, features)
        kept = named.classes != REJECTED
        first, end, _ = np.array(bursts, np.int64).reshape(-1, 3)[kept].T
        starts, ends = ((at + dropped) * trigger.step for at in (first, end))
        return Spotted(starts, ends, ends + trigger.spacing - 1, features[kept], *(part[kept] for part in named))


def event_span(trigger: Trigger, first: int, end: int) -> tuple[int, int]:
    """The steps of a burst's event."""
    return first - trigger.lead, end + trigger.tail


def with_rest(trigger: Trigger, counts: Counts) -> Counts:
    """A recording whose last sample is held for long enough to decide an event that lasts to its very end."""
    return np.pad(counts, ((0, (trigger.quiet + trigger.lag + 3) * trigger.step), (0, 0)), mode="edge")
