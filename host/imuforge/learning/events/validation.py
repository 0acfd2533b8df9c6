"""Cross-validation within the training takes, by which the trigger, the head and the limits are chosen."""

import numpy as np
from numpy.typing import NDArray

from imuforge_codegen.arrays import Ints

from .proposals import UNSURE

LEAST_OTHERS = 9
"""The fewest bursts of other movement that are worth a class of their own."""

_BLOCKS = 3


def blocks_of(targets: Ints, people: NDArray[np.str_], classes: int) -> Ints:
    """Each burst's block: by person if every block then leaves all classes to learn from, or else by time."""
    names, numbers = np.unique(people, return_inverse=True)
    blocks: Ints = numbers % _BLOCKS
    kinds = np.unique(targets[targets != UNSURE])
    if len(names) >= _BLOCKS and all(len(np.unique(blocks[targets == kind])) > 1 for kind in kinds):
        return blocks
    for kind in range(UNSURE, classes + 1):
        rows = np.flatnonzero(targets == kind)
        blocks[rows] = np.arange(len(rows)) * _BLOCKS // max(1, len(rows))
    return blocks


def gain_of(decided: Ints, targets: Ints, classes: int) -> int:
    """The events that are named rightly, less the other bursts that are named at all."""
    is_event = (targets != UNSURE) & (targets < classes)
    return int((decided == targets)[is_event].sum() - (decided >= 0)[~is_event].sum())
