"""Types that the whole integer program shares."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict

Counts: TypeAlias = NDArray[np.int16]
"""Samples as the device takes them: a row per sample, three columns per sensor."""

Ints: TypeAlias = NDArray[np.int64]
"""The reference computes in int64; range analysis shows that narrower device types give the same values."""

Table: TypeAlias = NDArray[np.int32]
"""Features or scores: a row per window."""


class Schema(BaseModel):
    """An immutable part of a model, checked when it is made."""

    model_config = ConfigDict(frozen=True, extra="forbid", strict=True)


def require(condition: bool, problem: str) -> None:
    """Fail a schema check with `problem` unless `condition` holds."""
    if not condition:
        raise ValueError(problem)
