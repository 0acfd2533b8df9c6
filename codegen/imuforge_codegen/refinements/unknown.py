"""Unknown: rejects a window that is unlike the class that won it."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from ..arrays import Ints, Table
from ..heads.scaling import INPUT_LIMIT, Int16
from ..ranges import WORD
from ..schema import Schema, require
from .scaled_features import ScaledFeatures

UNKNOWN = -2

DEVIATION_LIMIT = 383
"""Six standard deviations. A new person is far off in a few terms, and a new activity in many."""

_MOST_TERMS = 64
_MOST_DIRECTIONS = 16

_Index = Annotated[int, Field(ge=0, le=254)]
_Weight = Annotated[int, Field(ge=-127, le=127)]
Term = tuple[_Index, _Index, _Weight, _Weight, Int16]
Direction = tuple[tuple[_Weight, ...], Annotated[int, Field(ge=0, le=15)], Annotated[int, Field(gt=-(2**30), lt=2**30)]]
_Limit = Annotated[int, Field(ge=0, le=WORD.high)]


class Unknown(Schema):
    """What is usual for each class, as terms (i, j, a, b, c) over scaled features s, which are stored as `gauges`.

    A term's deviation is (a * s[i] + b * s[j] >> 4) - c. A class may also have `directions` (w, shift, c), with a
    weight for every scaled feature, whose deviation is (w . s >> shift) - c and whose square counts four times.
    A window whose `strangeness` passes its class's entry in `limits`, or `limit` if there are none, is rejected.
    """

    gauges: ScaledFeatures
    terms: tuple[tuple[Term, ...], ...]
    limit: _Limit
    directions: tuple[tuple[Direction, ...], ...] = ()
    limits: tuple[_Limit, ...] = ()

    @property
    def class_limits(self) -> tuple[int, ...]:
        return self.limits or (self.limit,) * len(self.terms)

    def check(self, features: int, classes: int) -> None:
        self.gauges.check(features)
        counts = {len(terms) for terms in self.terms}
        require(len(self.terms) == classes and len(counts) == 1, "each class needs as many terms as the others")
        require(0 < min(counts) <= _MOST_TERMS, f"a class has from 1 to {_MOST_TERMS} terms")
        require(np.array(self.terms)[..., :2].max() < len(self.gauges.features), "a term reads no gauge")
        require(len(self.class_limits) == classes, "each class needs a limit")
        if self.directions:
            counts = {len(own) for own in self.directions}
            require(len(self.directions) == classes and len(counts) == 1, "each class needs as many directions")
            require(0 < min(counts) <= _MOST_DIRECTIONS, f"a class has from 1 to {_MOST_DIRECTIONS} directions")
            widths = {len(weights) for own in self.directions for weights, _, _ in own}
            require(widths == {len(self.gauges.features)}, "a direction needs a weight for each gauge")

    def strangeness(self, features: Table, classes: Ints) -> Ints:
        """The sum of each window's squared deviations, each clipped, from the class given for it."""
        scaled = self.gauges.read(features, INPUT_LIMIT)
        i, j, a, b, c = np.array(self.terms)[classes].transpose(2, 0, 1)
        deviations = (a * np.take_along_axis(scaled, i, 1) + b * np.take_along_axis(scaled, j, 1) >> 4) - c
        total = _squares(deviations)
        for number in np.unique(classes) if self.directions else ():
            weights, shifts, usual = map(np.array, zip(*self.directions[number], strict=True))
            total[classes == number] += 4 * _squares((scaled[classes == number] @ weights.T >> shifts) - usual)
        return total

    def is_strange(self, features: Table, classes: Ints) -> NDArray[np.bool_]:
        return np.asarray(self.strangeness(features, classes) > np.array(self.class_limits)[classes])


def _squares(deviations: Ints) -> Ints:
    return np.asarray((np.clip(deviations, -DEVIATION_LIMIT, DEVIATION_LIMIT) ** 2).sum(axis=1))
