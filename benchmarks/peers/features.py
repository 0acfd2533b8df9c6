"""The peers' float features in NumPy: the twin of c/peer_pipeline.c."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from imuforge_codegen.arrays import Counts
from imuforge_codegen.inputs import Inputs

Floats: TypeAlias = NDArray[np.float32]

LAGS = (3, 6, 12, 25)
GAINS = (1, 2048, 1, 1, 2048, 2048, *[16384] * len(LAGS), 16384)
"""For each kind, in the order of c/peer.h, the power of two that spreads it over 16 bits."""


def float_features(inputs: Inputs, runs: Sequence[Counts]) -> Floats:
    """A row for each whole window of each run."""
    return np.vstack([_of_run(inputs, counts) for counts in runs])


def gains(features: int) -> Floats:
    return np.resize(np.array(GAINS, np.float32), features)


def as_int16(features: Floats) -> NDArray[np.int16]:
    return (features * gains(features.shape[1])).astype(np.int16)


def _of_run(inputs: Inputs, counts: Counts) -> Floats:
    signals = np.ascontiguousarray(counts.T, np.float32)
    x = sliding_window_view(signals, inputs.window, axis=1)[:, :: inputs.hop]
    mean = x.mean(axis=2)
    centred = x - mean[..., None]
    squares = np.vecdot(centred, centred)
    inverse = np.divide(1, np.sqrt(squares), out=np.zeros_like(squares), where=squares > 0)
    next_axis = np.roll(np.arange(len(signals)).reshape(-1, 3), -1, axis=1).ravel()
    kinds = [
        mean,
        np.log1p(np.sqrt(squares / inputs.window)),
        x.min(axis=2),
        x.max(axis=2),
        np.log1p(np.abs(np.diff(x)).mean(axis=2)),
        np.vecdot(centred * centred, centred) * inverse**3 * inputs.window**0.5,
        *(np.vecdot(centred[..., lag:], centred[..., :-lag]) * inverse**2 for lag in LAGS),
        np.vecdot(centred, centred[next_axis]) * inverse * inverse[next_axis],
    ]
    return np.stack(kinds).transpose(2, 1, 0).reshape(x.shape[1], -1)
