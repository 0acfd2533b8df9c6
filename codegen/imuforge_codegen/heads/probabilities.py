"""Scores that are probabilities, and the confidence that every head derives from such shares."""

from typing import Annotated, TypeAlias

import numpy as np
from pydantic import Field

from ..arrays import Ints
from ..schema import require

CERTAIN = 255
MAX_CELLS = 1 << 20

Probabilities: TypeAlias = tuple[tuple[Annotated[int, Field(ge=0, le=CERTAIN)], ...], ...]
"""Rows with a probability for each class, in 255ths."""


def check_probabilities(rows: Probabilities, classes: int) -> None:
    require(0 < len(rows) * classes <= MAX_CELLS, f"a head holds from 1 to {MAX_CELLS} probabilities")
    require(all(len(row) == classes for row in rows), "a row of probabilities needs one for each label")
    require(all(any(row) for row in rows), "a row of probabilities is all zero")


def top_percent(shares: Ints) -> Ints:
    """Each row's largest share of its total, in percent, rounded down."""
    return np.asarray(100 * shares.max(axis=1) // shares.sum(axis=1))
