"""Running sums and extremes: operations that a device streams, keeping a partial result for each open window."""

import numpy as np

from ..arrays import Ints
from ..ranges import SAMPLE, Range
from .operation import Windows, operation

LARGEST_STEP = SAMPLE.high - SAMPLE.low


@operation(lambda n, x: Range(n * x.low, n * x.high), "sums")
def total(windows: Windows, x: Ints) -> Ints:
    return windows.add_up(x)


@operation(lambda n, x: Range(0, n * x.peak**2), "sums")
def squares(windows: Windows, x: Ints) -> Ints:
    return windows.add_up(x * x)


@operation(lambda n, x: x, "sums")
def lowest(windows: Windows, x: Ints) -> Ints:
    return np.asarray(windows.windowed(x).rows.min(axis=1), dtype=np.int64)


@operation(lambda n, x: x, "sums")
def highest(windows: Windows, x: Ints) -> Ints:
    return np.asarray(windows.windowed(x).rows.max(axis=1), dtype=np.int64)


@operation(lambda n, x: Range(0, (n - 1) * LARGEST_STEP), "sums")
def changes(windows: Windows, x: Ints) -> Ints:
    """The sum of |x[t] - x[t - 1]|."""
    return windows.add_up(np.abs(np.diff(x)), lag=1)


@operation(lambda n, x, y, lag: Range(0, (n - lag.high) * LARGEST_STEP**2), "sums")
def differences(windows: Windows, x: Ints, y: Ints, lag: int) -> Ints:
    """The sum of (x[t] - y[t - lag])^2 over the pairs that lie wholly in the window."""
    return windows.add_up((x[lag:] - y[: len(y) - lag]) ** 2, lag)
