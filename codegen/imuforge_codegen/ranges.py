"""Integer intervals, and the widths and shifts that follow from them."""

from collections.abc import Iterable
from typing import NamedTuple


class Range(NamedTuple):
    """Every value that an integer can take, both ends included."""

    low: int
    high: int

    @classmethod
    def of(cls, values: Iterable[int]) -> "Range":
        ordered = sorted(values)
        return cls(ordered[0], ordered[-1])

    @classmethod
    def signed(cls, bits: int) -> "Range":
        return cls(-(1 << bits - 1), (1 << bits - 1) - 1)

    @property
    def peak(self) -> int:
        return max(-self.low, self.high)

    def holds(self, other: "Range") -> bool:
        return self.low <= other.low and other.high <= self.high

    def signed_bits(self) -> int:
        """The narrowest of the usual signed widths that holds this range."""
        return next(bits for bits in (8, 16, 32, 64) if Range.signed(bits).holds(self))

    def shift_into(self, other: "Range") -> int:
        """The smallest right shift that brings this range inside `other`, which must include -1 and 0."""
        return next(by for by in range(64) if other.holds(Range(self.low >> by, self.high >> by)))


SAMPLE = Range.signed(16)

WORD = Range.signed(31)
"""Features and scores leave one bit of an int32 spare, so that the difference of any two fits."""
