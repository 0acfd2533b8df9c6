"""Finds recordings that share samples: whole copies, and excerpts or overlaps."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Hashable
from functools import cache
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..recording import Floats, Samples

_SPAN = 32
"""Rows in a fingerprint, and the mean distance between two. All must differ from the one before, so that two still
sensors cannot match by chance."""

_FEWEST_SHARED = 2
_MIX = np.uint64(0x9E3779B97F4A7C15)

Owner = TypeVar("Owner", bound=Hashable)


class DuplicateFinder(Generic[Owner]):
    """Fingerprints rows in a model's counts, so that a copy that was saved in other units mostly still matches.

    A row's own values decide whether a fingerprint starts there, so where a copy was cut makes no difference.
    """

    def __init__(self) -> None:
        self._fingerprints: dict[Owner, list[NDArray[np.uint64]]] = defaultdict(list)

    def add(self, owner: Owner, block: Samples, step: Floats) -> None:
        rows = _hashed(np.rint(block / step).clip(-(2.0**62), 2.0**62).astype(np.int64).view(np.uint64))
        if (
            np.count_nonzero(rows[1:] != rows[:-1]) >= _SPAN / 2
        ):  # for whole copies too short to have enough fingerprints
            digest = hashlib.blake2b(rows.tobytes(), digest_size=8 * _FEWEST_SHARED).digest()
            self._fingerprints[owner].append(np.frombuffer(digest, np.uint64))
        starts = np.flatnonzero(rows[: max(0, len(rows) - _SPAN + 1)] % np.uint64(_SPAN) == 0)
        starts = starts[rows[starts] != rows[starts + 1]]
        spans = rows[starts[:, None] + np.arange(_SPAN)]
        self._fingerprints[owner].append(_hashed(spans[(spans[:, 1:] != spans[:, :-1]).all(axis=1)]))

    def pairs(self) -> list[tuple[Owner, Owner]]:
        """Each owner that shares samples with an earlier one, after the latest such."""
        owners = list(self._fingerprints)
        own = [np.unique(np.concatenate(fingerprints)) for fingerprints in self._fingerprints.values()]
        fingerprints = np.concatenate(own)
        order = np.argsort(fingerprints, kind="stable")
        numbers = np.repeat(np.arange(len(own), dtype=np.int32), list(map(len, own)))[order]
        shared = np.flatnonzero(np.diff(fingerprints[order]) == 0)
        counts = Counter(zip(numbers[shared].tolist(), numbers[shared + 1].tolist(), strict=True))
        return [(owners[a], owners[b]) for (a, b), count in sorted(counts.items()) if count >= _FEWEST_SHARED]


def _hashed(rows: NDArray[np.uint64]) -> NDArray[np.uint64]:
    hashes = rows @ _weights(rows.shape[1])
    hashes = (hashes ^ hashes >> np.uint64(32)) * _MIX
    return np.asarray(hashes ^ hashes >> np.uint64(32))


@cache
def _weights(columns: int) -> NDArray[np.uint64]:
    return np.asarray(np.random.default_rng(0).integers(0, 1 << 64, columns, np.uint64) | np.uint64(1))
