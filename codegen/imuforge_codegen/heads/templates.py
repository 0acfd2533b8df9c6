"""The head that matches an event's slices to templates, by dynamic time warping (DTW)."""

from typing import Annotated, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from ..arrays import Ints, Table
from ..ranges import WORD
from ..schema import Schema, require
from . import odds

SLICES = 16
BAND = 2
"""A slice can be matched to one of a template's that is up to this many earlier or later."""

SUMMARY_WEIGHT = 4
OTHER = -1
"""The class of a template of other movement."""

FAR = 1 << 24
"""More than any distance."""

_PAIRS_AT_ONCE = 1 << 14


class TemplateHead(Schema):
    """Templates of the first features of an event: some summaries, and then 16 slices of `width` features.

    `classes` has each template's. The distance to one is the least sum of absolute differences along a warping path,
    plus four times those of the summaries. An event is rejected if it is over its class's entry in `limits` away from
    all that class's templates. A class's score is minus its distance times `gain`, as log2 odds in Q12.
    """

    type: Literal["templates"]
    width: int = Field(ge=1)
    templates: tuple[tuple[Annotated[int, Field(ge=0, le=255)], ...], ...] = Field(min_length=1, max_length=4096)
    classes: tuple[int, ...]
    limits: tuple[Annotated[int, Field(ge=0, lt=65535)], ...]
    gain: int = Field(ge=1, le=WORD.high >> 17)

    def check(self, features: int, classes: int) -> None:
        lengths = {len(row) for row in self.templates}
        require(len(lengths) == 1 and 0 < self.summaries <= features - SLICES * self.width, "a template is misshapen")
        require(len(self.classes) == len(self.templates), "each template needs a class")
        require(set(self.classes) - {OTHER} == set(range(classes)), "each label needs a template")
        require(len(self.limits) == classes, "each label needs a limit")

    @property
    def summaries(self) -> int:
        return len(self.templates[0]) - SLICES * self.width

    @property
    def ceiling(self) -> int:
        """No larger distance is told from this one, so that a device can give up on a template early."""
        return max(self.limits) + 1

    def distances(self, features: Table) -> Ints:
        """Each event's distance from each class, and last from other movement."""
        apart = template_distances(features, np.array(self.templates), self.width)
        return np.minimum(nearest_by_class(apart, np.array(self.classes), len(self.limits)), self.ceiling)

    def scores(self, features: Table) -> Ints:
        return -self.gain * self.distances(features)

    def odds(self, scores: Ints) -> Ints:
        return scores

    def confidence(self, scores: Ints) -> Ints:
        return odds.softmax_percent(scores)


def nearest_by_class(apart: Ints, classes: Ints, count: int) -> Ints:
    """From a column for each template to one for each class, and a last for other movement."""
    return np.column_stack([apart[:, classes == own].min(axis=1, initial=FAR) for own in (*range(count), OTHER)])


def template_distances(features: Table, templates: Ints, width: int) -> Ints:
    """The distance of each event, by row, from each template."""
    summaries = templates.shape[1] - SLICES * width
    theirs = to_slices(templates, summaries, width)[:, :, None]
    apart = np.empty((len(features), len(templates)), np.int64)
    rows = max(1, _PAIRS_AT_ONCE // len(templates))
    for first in range(0, len(features), rows):
        batch = features[first : first + rows]
        warped = path_costs(to_slices(batch, summaries, width)[..., None], theirs)[SLICES - 1, SLICES - 1]
        summary = np.abs(batch[:, None, :summaries] - templates[:, :summaries]).sum(axis=2)
        apart[first : first + rows] = warped + SUMMARY_WEIGHT * summary
    return apart


def to_slices(rows: Table | Ints, summaries: int, width: int) -> NDArray[np.int16]:
    """The slices of some events or templates, laid out by slice, feature and row."""
    return np.ascontiguousarray(rows[:, summaries : summaries + SLICES * width].T, np.int16).reshape(SLICES, width, -1)


def path_costs(ours: NDArray[np.int16], theirs: NDArray[np.int16]) -> dict[tuple[int, int], NDArray[np.int32]]:
    """The cost of the best warping path to each pair of slices within the band. Later axes are broadcast."""
    costs: dict[tuple[int, int], NDArray[np.int32]] = {}
    for i in range(SLICES):
        for j in range(max(0, i - BAND), min(SLICES, i + BAND + 1)):
            before = [costs[cell] for cell in ((i - 1, j - 1), (i - 1, j), (i, j - 1)) if cell in costs]
            own = np.abs(ours[i] - theirs[j]).sum(axis=0, dtype=np.int32)
            costs[i, j] = own + np.minimum.reduce(before) if before else own
    return costs
