"""Ways to store a table of numbers in fewer bytes, with nothing lost."""

import math
from collections.abc import Iterable, Sequence

from ..heads.scaling import Scaling
from ..ranges import Range


def int_type(rows: Iterable[Iterable[int]]) -> str:
    """The narrowest type that holds every number. Cortex-M0 loads an unsigned byte faster than a signed one."""
    values = Range.of(value for row in rows for value in row)
    return "uint8_t" if Range(0, 255).holds(values) else f"int{values.signed_bits()}_t"


def factored(values: Sequence[int]) -> tuple[int, list[int]]:
    """The largest power of two that divides all the values, and the quotients."""
    common = math.gcd(*values) or 1
    unit = common & -common
    return unit, [value // unit for value in values]


def shifted_offsets(scaling: Scaling) -> list[int] | None:
    """Offsets to take off after the shift, if that gives the same inputs."""
    pairs = list(zip(scaling.offsets, scaling.shifts, strict=True))
    return (
        None if any(offset % (1 << shift) for offset, shift in pairs) else [offset >> shift for offset, shift in pairs]
    )
