"""The directions of gravity that training saw, and the check that a sensor still sits that way. It changes no decision.

The check takes samples a span at a time. A span is strange if its mean acceleration is near none of the directions.
Each strange span adds one to the doubt, and each familiar one takes one off. A sensor is askew from when the doubt
reaches `PATIENCE` until it is 0 again.
"""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from .arrays import Counts, Ints
from .inputs import FULL_SCALE_COUNTS, MAX_WINDOW, Inputs
from .schema import Schema, require

SPAN_S = 2
PATIENCE = 5
UNIT = 127
"""The length of a direction, and what stands for 1 in a cosine or a pattern."""

MAX_DIRECTIONS = 16
MAX_PATTERNS = 32

_Byte = Annotated[int, Field(ge=-UNIT, le=UNIT)]
Direction = tuple[_Byte, _Byte, _Byte]


class Orientation(Schema):
    """How one position's accelerometer sat in training.

    `moving` has the directions of gravity in motion, and `still` those seen only at rest: so walking with the sensor
    on its side does not pass for lying down. A direction is near if the cosine of the angle to it reaches `cosine`.
    `patterns` are typical spans, by which the host tells turns of the axes apart; no generated code holds them.
    """

    position: str
    cosine: int = Field(ge=1, le=UNIT)
    moving: tuple[Direction, ...] = Field(min_length=1, max_length=MAX_DIRECTIONS)
    still: tuple[Direction, ...] = Field(default=(), max_length=MAX_DIRECTIONS)
    patterns: tuple[tuple[_Byte, ...], ...] = Field(default=(), max_length=MAX_PATTERNS)

    @model_validator(mode="after")
    def _check(self) -> Self:
        lengths = np.linalg.norm(self.directions, axis=1)
        require(bool((abs(lengths - UNIT) <= 1).all()), f"a direction's length is not {UNIT}")
        return self

    def check(self, inputs: Inputs) -> None:
        channels = len(channels_at(inputs, self.position))
        require(channels > 0, f"{self.position} has an orientation but no accelerometer")
        length = 3 + channels * (channels + 1) // 2 + channels
        require(all(len(pattern) == length for pattern in self.patterns), f"a pattern must have {length} numbers")

    @property
    def directions(self) -> tuple[Direction, ...]:
        return self.moving + self.still

    def first_channel(self, inputs: Inputs) -> int:
        return channels_at(inputs, self.position)[0]

    def moving_range(self, inputs: Inputs) -> int:
        """A span is in motion if an axis ranges over more counts than this."""
        return half_g(inputs, self.position)

    def least_total(self, inputs: Inputs) -> int:
        """A span has a direction if an axis sums to more than this, a mean of 1/4 g."""
        return span_samples(inputs) * half_g(inputs, self.position) // 2

    def votes(self, spans: Counts, inputs: Inputs) -> Ints:
        """For each span of this position's channels: 1 if strange, -1 if familiar, and 0 if it has no direction.

        Totals are shifted down to 8 bits, so that every product is below 2^30.
        """
        acc = spans[:, :, :3].astype(np.int64)
        totals = acc.sum(axis=1)
        sizes = abs(totals).max(axis=1, keepdims=True)
        ups = totals >> (sizes >> np.arange(32) > UNIT).sum(axis=1, keepdims=True)
        dots = ups @ np.array(self.directions).T
        near = (dots > 0) & (dots * dots >= self.cosine**2 * (ups * ups).sum(axis=1, keepdims=True))
        near[np.ptp(acc, axis=1).max(axis=1) > self.moving_range(inputs), len(self.moving) :] = False
        return np.where(sizes[:, 0] > self.least_total(inputs), np.where(near.any(axis=1), -1, 1), 0)


def weigh(doubt: int, askew: bool, vote: int) -> tuple[int, bool]:
    """The doubt and the verdict after one more span's vote."""
    doubt = min(max(doubt + vote, 0), PATIENCE)
    return doubt, doubt == PATIENCE or (askew and doubt > 0)


def span_samples(inputs: Inputs) -> int:
    return min(max(1, (SPAN_S * inputs.rate_millihz + 500) // 1000), MAX_WINDOW)


def channels_at(inputs: Inputs, position: str) -> list[int]:
    """Where in a frame a position's accelerometer is, and then any gyroscope. Empty with no accelerometer."""
    numbers: dict[str, int] = {each.kind: at for at, each in enumerate(inputs.sensors) if each.position == position}
    own = [numbers[kind] for kind in ("acc", "gyro") if kind in numbers and "acc" in numbers]
    return [3 * number + axis for number in own for axis in range(3)]


def half_g(inputs: Inputs, position: str) -> int:
    """Half of gravity, in the counts of a position's accelerometer."""
    return FULL_SCALE_COUNTS // (2 * inputs.sensors[channels_at(inputs, position)[0] // 3].full_scale)
