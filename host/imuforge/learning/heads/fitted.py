"""What fitting a head gives, and the steps that the heads with scaled inputs share."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from imuforge_codegen.base import Ints, Table
from imuforge_codegen.heads import Head
from imuforge_codegen.heads.scaling import INPUT_LIMIT, Scaling
from imuforge_codegen.ranges import Range

from ...recordings.recording import Floats
from ..selection import class_means, floored_spread

_INT8_DISAGREEMENT = 0.002
"""An int8 table is kept if it decides all but this fraction of the training windows as the float head does."""


@dataclass(frozen=True)
class Fitted:
    """An integer head and the float one that it came from.

    `used` lists the columns that `head` reads, if not all. `predict_float` always takes them all.
    """

    head: Head
    predict_float: Callable[[Table], Ints]
    used: list[int] | None = None


@dataclass(frozen=True)
class Standardiser:
    """Puts features in units of their deviation within classes, in float and as integer inputs."""

    offsets: Ints
    spread: Floats
    shifts: Ints

    @classmethod
    def fit(cls, table: Table, classes: Ints) -> "Standardiser":
        means = class_means(table, classes)
        offsets = np.rint(means.mean(axis=0)).astype(np.int64)
        peaks = np.abs(table - offsets).max(axis=0)
        shifts = [Range(-peak, peak).shift_into(Range(-INPUT_LIMIT, INPUT_LIMIT)) for peak in peaks.tolist()]
        return cls(offsets, floored_spread((table - means[classes]).var(axis=0), means), np.array(shifts))

    def __call__(self, table: Table) -> Floats:
        return np.asarray((table - self.offsets) / self.spread)

    @property
    def step(self) -> Floats:
        """One step of each shifted feature, in standard units."""
        return np.asarray(2.0**self.shifts / self.spread)

    def scaling(self, gains: Floats) -> Scaling:
        return Scaling(offsets=whole(self.offsets), shifts=whole(self.shifts), gains=whole(gains))


def whole(values: Floats | Ints) -> tuple[int, ...]:
    return tuple(np.rint(values).astype(np.int64).tolist())


def agrees(head: Head, table: Table, float_classes: Ints) -> bool:
    return bool(np.mean(head.scores(table).argmax(axis=1) != float_classes) <= _INT8_DISAGREEMENT)
