"""What an operation is, and the windows that it works on."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import Ints, Table
from ..ranges import Range

Memory: TypeAlias = Literal["none", "sums", "window"]


@dataclass
class WindowedSignal:
    """One signal with a row per window, and what operations have already made of it. None may change `rows`."""

    signal: Ints
    rows: Table
    spectra: dict[range, Ints] = field(default_factory=dict)

    @cached_property
    def sorted_rows(self) -> Table:
        return np.sort(self.rows, axis=1)


class Windows:
    """Where the windows lie in a stream of samples."""

    def __init__(self, starts: Ints, length: int) -> None:
        self.starts, self.length = starts, length
        self._last: WindowedSignal | None = None

    def add_up(self, terms: Ints, lag: int = 0) -> Ints:
        """Sum per-sample terms over each window. With a lag, term t joins samples t and t + lag."""
        # The running total may wrap in a very long stream; its differences are exact all the same.
        running = np.zeros(len(terms) + 1, dtype=np.int64)
        np.cumsum(terms, out=running[1:])
        sums: Ints = running[self.starts + self.length - lag] - running[self.starts]
        return sums

    def windowed(self, signal: Ints) -> WindowedSignal:
        """The signal with a row per window, in int32 for speed. The last is kept, as its features come together."""
        if self._last is None or self._last.signal is not signal:
            self._last = WindowedSignal(signal, sliding_window_view(signal.astype(np.int32), self.length)[self.starts])
        return self._last


@dataclass(frozen=True, eq=False)
class Operation:
    """One instruction of the integer program.

    `compute` takes the windows, then the arguments' values. `bounds` takes the window's length, then the
    arguments' ranges, and gives a range that holds for every input. `memory` is what a device must keep
    between hops: "none", a partial result for each open window ("sums"), or the whole "window" of samples.
    """

    name: str
    compute: Callable[..., Ints]
    bounds: Callable[..., Range]
    memory: Memory


def operation(bounds: Callable[..., Range], memory: Memory = "none") -> Callable[[Callable[..., Ints]], Operation]:
    """Make an `Operation` of a NumPy function, whose name it takes."""
    return lambda compute: Operation(compute.__name__, compute, bounds, memory)
