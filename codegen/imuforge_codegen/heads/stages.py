"""Two stages: a gate picks a group of classes, and that group's own head and features pick among them."""

from itertools import accumulate, pairwise
from typing import Literal

import numpy as np
from pydantic import Field

from ..arrays import Ints, Table
from ..schema import Schema, require
from . import odds
from .linear import LinearHead


class Group(Schema):
    """Some classes, and the head that picks among them. With no `head`, the gate's own choice stands."""

    name: str
    classes: tuple[int, ...] = Field(min_length=1)
    head: LinearHead | None = None


class StagedHead(Schema):
    """A two-stage classifier, whose gate scores every class from features that only tell groups apart.

    Its best class names the group. The model's features are the gate's and then each group's. Scores are odds: the
    group's head's for its classes, and the gate's, less 1 so that they cannot win, for the rest.
    """

    type: Literal["stages"]
    gate: LinearHead
    groups: tuple[Group, ...] = Field(min_length=2)

    @property
    def stages(self) -> list[tuple[Group | None, LinearHead, range]]:
        """The gate and then each group that has a head, with the numbers of its features."""
        heads = [(None, self.gate), *((group, group.head) for group in self.groups if group.head)]
        ends = pairwise(accumulate((len(head.scaling.offsets) for _, head in heads), initial=0))
        return [(group, head, range(*span)) for (group, head), span in zip(heads, ends, strict=True)]

    def check(self, features: int, classes: int) -> None:
        grouped = sorted(index for group in self.groups for index in group.classes)
        require(grouped == list(range(classes)), "each class must be in one group")
        require(len(self.stages) > 1, "some group needs a head")
        require(self.stages[-1][2].stop == features, "each feature must belong to one stage")
        for group, head, own in self.stages:
            require(len(own) > 0, "a stage needs a feature")
            head.check(len(own), len(group.classes) if group else classes)

    def zero_skipped(self, features: Table) -> Table:
        """The features as a device has them: 0 for each stage that does not run."""
        chosen, kept = self._gate(features).argmax(axis=1), features.copy()
        for group, _, own in self.stages:
            if group:
                kept[~np.isin(chosen, group.classes), own.start : own.stop] = 0
        return kept

    def scores(self, features: Table) -> Ints:
        scores = self._gate(features)
        chosen = scores.argmax(axis=1)
        for group, head, own in self.stages:
            if group:
                rows = np.flatnonzero(np.isin(chosen, group.classes))
                scores[rows] -= 1
                scores[rows[:, None], group.classes] = head.odds(head.scores(features[rows, own.start : own.stop]))
        return scores

    def odds(self, scores: Ints) -> Ints:
        return scores

    def confidence(self, scores: Ints) -> Ints:
        return odds.softmax_percent(scores)

    def _gate(self, features: Table) -> Ints:
        return self.gate.odds(self.gate.scores(features[:, : len(self.gate.scaling.offsets)]))
