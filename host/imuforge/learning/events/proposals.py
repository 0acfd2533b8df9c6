"""The bursts that a trigger proposes in some takes, and which event, if any, each one is."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from imuforge_codegen.arrays import Counts, Ints, Table
from imuforge_codegen.events.slices import Slicing
from imuforge_codegen.events.spotting import event_span, with_rest
from imuforge_codegen.events.trigger import BurstFinder, Trigger
from imuforge_codegen.inputs import Inputs

from ...recordings.recording import Floats
from ..data.turning import Disturbance, turn
from .takes import Take, Takes

UNSURE = -1
"""The target of a burst that may be part of an event, or an event that was not marked. Nothing learns from it."""

_STRAY = 0.5
"""Away from any mark, a burst is other movement if it rises by less than this share of its take's weakest event."""


@dataclass(frozen=True)
class Proposals:
    """The `steps` of some takes, end to end, and a row for each burst: its take, its event's steps, and its rise.

    `targets` has the class of the event that it is, or the number of classes for other movement, or `UNSURE`.
    `overlaps` is how well it covers that event: their intersection over their union.
    """

    steps: Counts
    takes: Ints
    spans: Ints
    rises: Ints
    targets: Ints
    overlaps: Floats

    def __getitem__(self, rows: NDArray[np.bool_]) -> "Proposals":
        return Proposals(self.steps, *(getattr(self, field.name)[rows] for field in fields(self)[1:]))

    @property
    def windows(self) -> Counts:
        """Each event's steps after the one before it, and as many more as make all the same length."""
        places = self.spans[:, :1] + np.arange(-1, np.diff(self.spans).max())
        return self.steps[np.minimum(places, len(self.steps) - 1)]

    def features(self, slicing: Slicing) -> Table:
        return slicing.features(self.steps, self.spans.tolist())

    def turned_features(self, slicing: Slicing, inputs: Inputs, disturbance: Disturbance) -> Table:
        """The features of each, had the sensors been put on another way."""
        numbers = np.arange(len(self.spans))
        windows = turn(self.windows, numbers, "events", inputs, disturbance)
        spans = self.spans - self.spans[:, :1] + 1 + windows.shape[1] * numbers[:, None]
        return slicing.features(windows.reshape(-1, windows.shape[2]), spans.tolist())


class Proposer:
    """Runs triggers over a data set. A take's bursts owe nothing to any other take, so all folds share the work."""

    def __init__(self, data: Takes) -> None:
        self.data = data
        self._found: dict[Trigger, Proposals] = {}

    def propose(self, trigger: Trigger, takes: Ints) -> Proposals:
        """The bursts of a trigger in the takes with these numbers."""
        if trigger not in self._found:
            self._found[trigger] = propose(trigger, self.data.takes, self.data.labels)
        return self._found[trigger][np.isin(self._found[trigger].takes, takes)]


def propose(trigger: Trigger, takes: Sequence[Take], labels: Sequence[str]) -> Proposals:
    columns: list[tuple[Counts, Ints, Ints, Ints, Ints, Floats]] = []
    joined, before = 0, trigger.lead + 1
    for number, take in enumerate(takes):
        steps = trigger.to_steps(with_rest(trigger, take.run.counts))
        bursts = BurstFinder(trigger).follow(trigger.activity(steps).tolist())
        first, end, rises = np.array(bursts, np.int64).reshape(-1, 3).T
        targets, overlaps = _targets(take, labels, first * trigger.step, end * trigger.step, rises)
        spans = np.array([event_span(trigger, *burst[:2]) for burst in bursts], np.int64).reshape(-1, 2)
        padded = np.vstack([steps[:1].repeat(before, axis=0), steps])  # as on a device, which repeats its first step
        columns.append((padded, np.full(len(bursts), number), spans + joined + before, rises, targets, overlaps))
        joined += len(padded)
    return Proposals(*map(np.concatenate, zip(*columns, strict=True)))


def _targets(take: Take, labels: Sequence[str], first: Ints, end: Ints, rises: Ints) -> tuple[Ints, Floats]:
    """Each event is the strongest burst that overlaps it, unless that runs on into the next."""
    targets, overlaps = np.full(len(first), UNSURE), np.zeros(len(first))
    spans = np.array([mark.span for mark in take.marks], np.int64).reshape(-1, 2)
    shared = np.minimum(end, spans[:, 1:]) - np.maximum(first, spans[:, :1])
    touched = (shared > 0).sum(axis=0)
    for mark, own in zip(take.marks, shared, strict=True):
        if (touching := (own > 0) & (touched == 1)).any():
            best = np.where(touching, rises, 0).argmax()
            targets[best] = labels.index(mark.label)
            overlaps[best] = own[best] / (max(end[best], mark.span[1]) - min(first[best], mark.span[0]))
    events, apart = rises[targets != UNSURE], touched == 0
    in_background = np.array([take.is_background(at) for at in (first + end) // 2], bool)
    targets[apart & (in_background | (rises < _STRAY * (events.min() if len(events) else 0)))] = len(labels)
    return targets, overlaps
