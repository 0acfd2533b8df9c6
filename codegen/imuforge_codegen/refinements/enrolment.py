"""Enrolment: weighs the head's odds by how near a window lies to this wearer's own mean of each class."""

from typing import Annotated

import numpy as np
from pydantic import Field

from ..arrays import Ints, Table
from ..fixed_point import log2_q12
from ..schema import Schema, require
from .scaled_features import ScaledFeatures

MOST_WINDOWS = 65535
BYTE_LIMIT = 127

BITS_PER_HALVING = 8
"""The bits of odds that a class gains when its distance halves."""

UNENROLLED_SCORE = -(1 << 20)
"""The score of a spare class that has not been enrolled."""

Byte = Annotated[int, Field(ge=0, le=255)]


class ClassMean(Schema):
    """The mean place of the wearer's windows of one class, and how many there were, up to 255."""

    index: Byte
    windows: int = Field(ge=1, le=255)
    centre: tuple[Byte, ...]


class Enrolment(Schema):
    """A wearer's class means (stored as `lessons`), and the scaled features (`gauges`) in which they are measured.

    A window within `near` of a class mean is like the wearer's own. The last `spare` labels are unknown to the head.
    With no class means or spare labels, and unless `on_device`, this changes neither a decision nor the generated code.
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
        enrolled = [mean.index for mean in self.lessons]
        require(enrolled == sorted(set(enrolled) & set(range(classes))), "lessons must name classes, in order")
        require(all(len(mean.centre) == len(self.gauges.features) for mean in self.lessons), "a centre is misshapen")

    def places(self, features: Table) -> Ints:
        """Each window's place: its scaled features, a byte each."""
        return self.gauges.read(features, BYTE_LIMIT) + BYTE_LIMIT + 1

    def class_mean(self, index: int, features: Table) -> ClassMean:
        places = self.places(features[:MOST_WINDOWS])
        centre = (places.sum(axis=0) + len(places) // 2) // len(places)
        return ClassMean(index=index, windows=min(len(places), 255), centre=tuple(centre.tolist()))

    def distances(self, features: Table, classes: int) -> Ints:
        """1 + the city-block distance to each class's centre; 0 where it has none."""
        places, distances = self.places(features), np.zeros((len(features), classes), np.int64)
        for mean in self.lessons:
            distances[:, mean.index] = 1 + np.abs(places - mean.centre).sum(axis=1)
        return distances

    def weigh(self, odds: Ints, distances: Ints) -> Ints:
        """Scores for every class, from the head's odds.

        Distances count against that of the head's own choice or, if that is not enrolled, against `near`. So an
        enrolled class takes a window from one that is not only if the window is very near its class mean.
        """
        chosen = distances[np.arange(len(odds)), odds.argmax(axis=1), None]
        gained = BITS_PER_HALVING * (log2_q12(np.where(chosen, chosen, self.near)) - log2_q12(distances))
        spare = np.where(distances[:, odds.shape[1] :], 0, UNENROLLED_SCORE)
        return np.asarray(np.hstack([odds, spare]) + np.where(distances, gained, 0))
