"""What a model holds in order to spot events, and how it names or rejects one."""

from typing import NamedTuple

import numpy as np
from pydantic import Field

from ..arrays import Ints, Table
from ..heads import Head, StagedHead, TemplateHead
from ..heads.odds import WORST_ODDS, softmax_percent
from ..heads.templates import SLICES
from ..inputs import Inputs
from ..schema import Schema, require
from .slices import Slicing
from .trigger import Trigger

REJECTED = -1


class Named(NamedTuple):
    """For each event: the odds of each class, the decision or `REJECTED`, and the confidence."""

    scores: Table
    classes: Ints
    confidence: Ints


class Events(Schema):
    """How a model finds and describes events, and what it needs besides its head to reject other movement.

    Every such model has templates. If they are not its head, they are the `gate`, which only rejects events and names
    those of the last `added` classes, which a wearer enrolled. Such a head has a last class for other movement if it
    `knows_other`. `margin` is added to the odds of other movement.
    """

    trigger: Trigger
    slicing: Slicing
    gate: TemplateHead | None = None
    knows_other: bool = False
    margin: int = Field(default=0, ge=WORST_ODDS, le=-WORST_ODDS)
    added: int = Field(default=0, ge=0)

    def check(self, inputs: Inputs, head: Head, classes: int) -> None:
        sensors, slicing = len(inputs.sensors), self.slicing
        require(self.trigger.sensor < sensors >= slicing.profiles, "events read a sensor that the model lacks")
        require(inputs.window == inputs.hop <= self.trigger.spacing, "two events could be decided within a hop")
        require(isinstance(head, TemplateHead) != bool(self.gate), "the templates must be the head or else the gate")
        require(not isinstance(head, StagedHead) and self.added < classes, "this head cannot name events")
        templates = self.templates(head)
        templates.check(slicing.count(sensors), classes)
        laid_out = slicing.summaries(sensors), slicing.width(sensors)
        require((templates.summaries, templates.width) == laid_out, f"a template needs all {SLICES} slices")
        if self.gate:
            head.check(slicing.count(sensors), classes - self.added + self.knows_other)

    def templates(self, head: Head) -> TemplateHead:
        templates = self.gate or head
        assert isinstance(templates, TemplateHead)
        return templates

    def name(self, head: Head, features: Table) -> Named:
        """Name each event. Ties go to the lowest class, and other movement comes last."""
        templates = self.templates(head)
        distances = templates.distances(features)
        odds = -templates.gain * distances
        if self.gate:
            trained = len(templates.limits) - self.added
            nearest = distances.argmin(axis=1)
            rows = np.flatnonzero((nearest < trained) | (nearest == len(templates.limits)))
            odds[rows] = widened(head.odds(head.scores(features[rows])), trained, len(templates.limits))
        odds[:, -1] += self.margin
        classes = accepted(odds, distances, np.array(templates.limits))
        return Named(odds[:, :-1].astype(np.int32), classes, softmax_percent(odds))


def widened(odds: Ints, trained: int, classes: int) -> Ints:
    """A head's odds with a column for every class and a last for other movement. Those that it lacks are the worst."""
    whole = np.full((len(odds), classes + 1), WORST_ODDS)
    whole[:, :trained] = odds[:, :trained]
    if odds.shape[1] > trained:
        whole[:, -1] = odds[:, -1]
    return whole


def accepted(odds: Ints, distances: Ints, limits: Ints) -> Ints:
    """The best class of each event, or `REJECTED` if that is other movement or its templates are too far."""
    best = odds.argmax(axis=1)
    return np.where(distances[np.arange(len(best)), best] <= np.append(limits, -1)[best], best, REJECTED)
