"""The instruction set of the integer program, and its meaning in NumPy.

Every operation is defined here over whole windows. A device keeps running sums instead, but as those sums
are exact it reaches the same bits; `c/runtime` has a file for each operation that is not plain arithmetic.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from . import fixed
from .base import Ints, Table
from .fixed import Q8, Q12
from .ranges import SAMPLE, Range

LARGEST_STEP = SAMPLE.high - SAMPLE.low

Memory: TypeAlias = Literal["none", "sums", "window"]


@dataclass(frozen=True)
class Windows:
    """Where the windows lie in a stream of samples."""

    starts: Ints
    length: int

    def add_up(self, terms: Ints, lag: int = 0) -> Ints:
        """Sum per-sample terms over each window. With a lag, term t joins samples t and t + lag."""
        # The running total may wrap in a very long stream; its differences are exact all the same.
        running = np.zeros(len(terms) + 1, dtype=np.int64)
        np.cumsum(terms, out=running[1:])
        sums: Ints = running[self.starts + self.length - lag] - running[self.starts]
        return sums

    def rows(self, signal: Ints) -> Table:
        """A copy of the signal with a row per window, in 32 bits because that is faster."""
        return sliding_window_view(signal.astype(np.int32), self.length)[self.starts]


@dataclass(frozen=True)
class Operation:
    """One instruction.

    `compute` takes the windows, then the arguments' values. `bounds` takes the window's length, then the
    arguments' ranges, and gives a range that holds for every input. `memory` is what a device must keep
    between hops: nothing, a partial result for each open window, or the whole window's samples.
    """

    name: str
    compute: Callable[..., Ints]
    bounds: Callable[..., Range]
    memory: Memory


def _operation(bounds: Callable[..., Range], memory: Memory = "none") -> Callable[[Callable[..., Ints]], Operation]:
    return lambda compute: Operation(compute.__name__, compute, bounds, memory)


@_operation(lambda n, x: Range(n * x.low, n * x.high), "sums")
def total(windows: Windows, x: Ints) -> Ints:
    return windows.add_up(x)


@_operation(lambda n, x: Range(0, n * x.peak**2), "sums")
def squares(windows: Windows, x: Ints) -> Ints:
    return windows.add_up(x * x)


@_operation(lambda n, x: x, "sums")
def lowest(windows: Windows, x: Ints) -> Ints:
    return np.asarray(windows.rows(x).min(axis=1), dtype=np.int64)


@_operation(lambda n, x: x, "sums")
def highest(windows: Windows, x: Ints) -> Ints:
    return np.asarray(windows.rows(x).max(axis=1), dtype=np.int64)


@_operation(lambda n, x: Range(0, (n - 1) * LARGEST_STEP), "sums")
def changes(windows: Windows, x: Ints) -> Ints:
    """The sum of |x[t] - x[t - 1]|."""
    return windows.add_up(np.abs(np.diff(x)), lag=1)


@_operation(lambda n, x, y, lag: Range(0, (n - lag.high) * LARGEST_STEP**2), "sums")
def differences(windows: Windows, x: Ints, y: Ints, lag: int) -> Ints:
    """The sum of (x[t] - y[t - lag])^2 over the pairs that lie wholly in the window."""
    return windows.add_up((x[lag:] - y[: len(y) - lag]) ** 2, lag)


@_operation(lambda n, a, b: Range(a.low + b.low, a.high + b.high))
def add(_: Windows, a: Ints, b: Ints) -> Ints:
    return a + b


@_operation(lambda n, a, b: Range(a.low - b.high, a.high - b.low))
def subtract(_: Windows, a: Ints, b: Ints) -> Ints:
    return a - b


@_operation(lambda n, a, by: Range(a.low >> by.high, a.high >> by.high))
def shift(_: Windows, a: Ints, by: int) -> Ints:
    return a >> by


@_operation(lambda n, sum_of_squares, _: Range(0, n * sum_of_squares.high))
def spread(windows: Windows, sum_of_squares: Ints, plain_sum: Ints) -> Ints:
    """The variance times the square of the window's length: an exact integer, whatever the offset."""
    return windows.length * sum_of_squares - plain_sum * plain_sum


@_operation(lambda n, a: Range(0, Q12 * a.high.bit_length()))
def log2_q12(_: Windows, a: Ints) -> Ints:
    return fixed.log2_q12(a)


@_operation(lambda n, a: Range(0, SAMPLE.high))
def square_root(_: Windows, a: Ints) -> Ints:
    return fixed.square_root(a)


@_operation(lambda *_: Range(-Q12, Q12))
def correlation(_: Windows, twice_covariance: Ints, log_spreads: Ints) -> Ints:
    """Pearson's r in Q12, from twice the covariance (scaled as a spread) and the sum of the log spreads."""
    size = fixed.exp2_q12(fixed.log2_q12(np.abs(twice_covariance)) - (log_spreads >> 1) + 11 * Q12)
    return np.sign(twice_covariance) * np.minimum(size, Q12)


@_operation(lambda *_: Range(-Q12, Q12))
def autocorrelation(_: Windows, lagged_differences: Ints, log_spread: Ints, log_scale: int) -> Ints:
    """1 - mean((x[t] - x[t - lag])^2) / (2 variance), in Q12 and no lower than -1; 0 for a constant signal."""
    ratio = fixed.exp2_q12(fixed.log2_q12(lagged_differences) - log_spread + log_scale)
    ratio = np.where(lagged_differences == 0, 0, np.minimum(ratio, 2 * Q12))
    return np.where(log_spread == 0, 0, Q12 - ratio)


def moment_shift(window: int) -> int:
    """The right shift that lets a window of terms, each at most 2^30, add up to at most 2^30."""
    return (window - 1).bit_length()


def moment_log_scale(window: int) -> int:
    """The logarithm of the constant that turns a shifted sum of powers into a mean in Q8."""
    return (moment_shift(window) + 8) * Q12 - fixed.log2_constant(window)


@_operation(lambda n, *_: Range(-2 * n * Q8, 2 * n * Q8), "window")
def moment(windows: Windows, x: Ints, plain_sum: Ints, low: Ints, high: Ints, log_spread: Ints, order: int) -> Ints:
    """The third or fourth standardised moment in Q8; 0 for a constant signal.

    Exact fourth powers need 64 bits each, so each window's deviations are scaled to fill 16 bits instead.
    """
    n, by = windows.length, moment_shift(windows.length)
    up = 30 - fixed.bit_length(np.maximum(high * n - plain_sum, plain_sum - low * n))
    deviation = windows.rows(x * n)
    deviation -= plain_sum.astype(np.int32)[:, None]
    deviation *= (1 << up).astype(np.int32)[:, None]
    deviation >>= 15
    power = deviation * deviation
    power >>= 15
    power *= deviation if order == 3 else power
    power += 1 << by - 1
    power >>= by
    powers = power.sum(axis=1, dtype=np.int32).astype(np.int64)
    log_variance = log_spread + (2 * up - 30) * Q12
    exponent = fixed.log2_q12(np.abs(powers)) + moment_log_scale(n) + (order - 2) * 15 * Q12
    size = fixed.exp2_q12(np.where(powers == 0, -1, exponent - (order * log_variance >> 1)))
    return np.asarray(np.sign(powers) * size)
