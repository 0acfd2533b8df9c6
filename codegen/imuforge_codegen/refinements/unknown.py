"""Unknown: rejects a window that is unlike the class that won it."""

from typing import Annotated

import numpy as np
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

_Index = Annotated[int, Field(ge=0, le=254)]
_Weight = Annotated[int, Field(ge=-127, le=127)]
Term = tuple[_Index, _Index, _Weight, _Weight, Int16]


class Unknown(Schema):
    """What is usual for each class, as terms (i, j, a, b, c) over scaled features s, which are stored as `gauges`.

    A term's deviation is (a * s[i] + b * s[j] >> 4) - c. A window whose `strangeness` passes `limit` is rejected.
    """

    gauges: ScaledFeatures
    terms: tuple[tuple[Term, ...], ...]
    limit: int = Field(ge=0, le=WORD.high)

    def check(self, features: int, classes: int) -> None:
        self.gauges.check(features)
        counts = {len(terms) for terms in self.terms}
        require(len(self.terms) == classes and len(counts) == 1, "each class needs as many terms as the others")
        require(0 < min(counts) <= _MOST_TERMS, f"a class has from 1 to {_MOST_TERMS} terms")
        require(np.array(self.terms)[..., :2].max() < len(self.gauges.features), "a term reads no gauge")

    def strangeness(self, features: Table, classes: Ints) -> Ints:
        """The sum of each window's squared deviations, each clipped, from the class given for it."""
        scaled = self.gauges.read(features, INPUT_LIMIT)
        i, j, a, b, c = np.array(self.terms)[classes].transpose(2, 0, 1)
        deviations = (a * np.take_along_axis(scaled, i, 1) + b * np.take_along_axis(scaled, j, 1) >> 4) - c
        return np.asarray((np.clip(deviations, -DEVIATION_LIMIT, DEVIATION_LIMIT) ** 2).sum(axis=1))
