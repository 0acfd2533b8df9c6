"""Weighs the head's odds by how near a window lies to where this wearer's own examples of each class did."""

from typing import Annotated

import numpy as np
from pydantic import Field

from ..base import Ints, Schema, Table, require
from ..fixed_point import log2_q12
from .scaled_features import ScaledFeatures

LEAST_WINDOWS, MOST_WINDOWS = 2, 65535
BYTE_LIMIT = 127

PULL = 8
"""The bits of odds that a class gains when its distance halves."""

NEVER = -(1 << 20)
"""The score of a spare class that has not been enrolled."""

Byte = Annotated[int, Field(ge=0, le=255)]


class ClassMean(Schema):
    """The mean place of the wearer's windows of one class, and how many there were, up to 255."""

    index: Byte
    windows: int = Field(ge=1, le=255)
    centre: tuple[Byte, ...]


class Enrolment(Schema):
    """With no `lessons`, and unless `on_device`, this changes neither a decision nor the generated code.

    A window within `near` of a centre is like the wearer's own. The last `spare` labels are unknown to the head.
    """

    gauges: ScaledFeatures
    near: int = Field(ge=1, le=65535)
    spare: Byte = 0
    on_device: bool = False
    lessons: tuple[ClassMean, ...] = ()

    @property
    def active(self) -> bool:
        return bool(self.on_device or self.lessons or self.spare)

    def check(self, features: int, classes: int) -> None:
        self.gauges.check(features)
        require(classes - self.spare >= 2, "the head needs two classes that are not spare")
        taught = [lesson.index for lesson in self.lessons]
        require(taught == sorted(set(taught) & set(range(classes))), "lessons must name classes, in order")
        require(
            all(len(lesson.centre) == len(self.gauges.features) for lesson in self.lessons), "a centre is misshapen"
        )

    def places(self, features: Table) -> Ints:
        return self.gauges.read(features, BYTE_LIMIT) + BYTE_LIMIT + 1

    def lesson(self, index: int, features: Table) -> ClassMean:
        places = self.places(features[:MOST_WINDOWS])
        centre = (places.sum(axis=0) + len(places) // 2) // len(places)
        return ClassMean(index=index, windows=min(len(places), 255), centre=tuple(centre.tolist()))

    def distances(self, features: Table, classes: int) -> Ints:
        """1 + the city-block distance to each class's centre; 0 where it has none."""
        places, distances = self.places(features), np.zeros((len(features), classes), np.int64)
        for lesson in self.lessons:
            distances[:, lesson.index] = 1 + np.abs(places - lesson.centre).sum(axis=1)
        return distances

    def weigh(self, odds: Ints, distances: Ints) -> Ints:
        """Scores for every class, from the head's odds.

        Distances count against that of the head's own choice or, if that is not enrolled, against `near`. So an
        enrolled class takes a window from one that is not only if the window is much like its lesson.
        """
        chosen = distances[np.arange(len(odds)), odds.argmax(axis=1), None]
        gained = PULL * (log2_q12(np.where(chosen, chosen, self.near)) - log2_q12(distances))
        spare = np.where(distances[:, odds.shape[1] :], 0, NEVER)
        return np.asarray(np.hstack([odds, spare]) + np.where(distances, gained, 0))
