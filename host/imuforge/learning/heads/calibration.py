"""Calibrates a head's confidence with one number, its sharpness, which is folded into its weights or probabilities.

A sharpness of 1 leaves the head as fitted. Below 1 it is less sure, and above 1 surer.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from imuforge_codegen.arrays import Ints
from imuforge_codegen.heads.probabilities import CERTAIN

from ...recordings.recording import Floats
from .fitted import rounded_ints

SHARPNESSES = tuple(2 ** (step / 12) for step in range(-48, 31))
"""Those that are tried, from a sixteenth to nearly six."""

_AS_FITTED = SHARPNESSES.index(1)

_BINS = 10

_UNSEEN = 1e-4
"""The probability of a class that no training window in a leaf or a cluster had."""

_NEGLIGIBLE = 0.003
"""A difference in calibration error that is not worth a greater change to the head."""


class Reliability(NamedTuple):
    """How a head fared on held-out windows at each of `SHARPNESSES`.

    `right` counts its correct decisions. `excess` is, in each bin of confidence, the total confidence less that count.
    """

    windows: int
    right: Ints
    excess: Floats

    @classmethod
    def of(cls, probabilities: Iterable[Floats], is_true: NDArray[np.bool_]) -> "Reliability":
        """`probabilities` has a table for each sharpness: like `is_true`, a row per window and a column per class."""
        rows, right, excess = np.arange(len(is_true)), [], []
        for table in probabilities:
            decided = table.argmax(axis=1)
            confidence, correct = table[rows, decided], is_true[rows, decided]
            bins = np.minimum(confidence * _BINS, _BINS - 1).astype(np.int64)
            right.append(correct.sum())
            excess.append(np.bincount(bins, confidence - correct, _BINS))
        return cls(len(rows), np.array(right), np.array(excess))


def best_sharpness(blocks: Sequence[Reliability]) -> float:
    """The sharpness nearest 1 that has about the least calibration error, of those that cost no accuracy.

    Where no window was decided wrongly, the error falls without end as the head grows surer, so "about" is the limit.
    """
    windows, right, excess = (np.sum(field, axis=0) for field in zip(*blocks, strict=True))
    errors = np.where(right >= right[_AS_FITTED], np.abs(excess).sum(axis=1) / windows, np.inf)
    good = np.flatnonzero(errors <= errors.min() + max(_NEGLIGIBLE, 1 / windows))
    return float(SHARPNESSES[good[np.abs(good - _AS_FITTED).argmin()]])


def sharpened(probabilities: Floats, sharpness: float) -> Floats:
    """Rows of probabilities, with their log odds multiplied by the sharpness. Each keeps its order."""
    if sharpness == 1:
        return probabilities
    powers = (probabilities + _UNSEEN) ** sharpness
    return np.asarray(powers / powers.sum(axis=-1, keepdims=True))


def quantised_row(in_255ths: Floats, sharpness: float) -> tuple[int, ...]:
    """One row of a head's table of probabilities, at a sharpness."""
    if sharpness == 1:
        return rounded_ints(in_255ths)
    # Many equal small shares would all round one way, and move the confidence with them; so keep the total.
    exact = CERTAIN * sharpened(in_255ths / CERTAIN, sharpness)
    row = np.floor(exact)
    row[np.argsort(row - exact, kind="stable")[: CERTAIN - int(row.sum())]] += 1
    return rounded_ints(row)
