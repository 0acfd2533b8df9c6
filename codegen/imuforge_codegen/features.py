"""The features, each spelled out in the operations of the integer program.

A new feature is one function and one row of `KINDS`. Constant factors, such as the window's length in a
mean, stay in the value: a head's weights absorb them for free. `docs/numbers.md` gives each one's format.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

from pydantic import Field, model_validator

from . import operations as ops
from .base import Schema, require
from .fixed import Q12, log2_constant
from .program import Builder, Node


def _variance(make: Builder, x: str) -> Node:
    return make.narrow(make.spread(x))


def _rms(make: Builder, x: str) -> Node:
    return make(ops.square_root, make.narrow(make(ops.squares, x)))


def _range(make: Builder, x: str) -> Node:
    return make(ops.subtract, make(ops.highest, x), make(ops.lowest, x))


def _correlation(make: Builder, x: str, y: str) -> Node:
    # var(x - y) = var(x) + var(y) - 2 cov(x, y), so the kernel for lagged differences serves here too.
    apart = make(ops.spread, make(ops.differences, x, y, 0), make(ops.subtract, make(ops.total, x), make(ops.total, y)))
    twice_covariance = make(ops.subtract, make(ops.add, make.spread(x), make.spread(y)), apart)
    return make(ops.correlation, twice_covariance, make(ops.add, make.log_spread(x), make.log_spread(y)))


def _autocorrelation(make: Builder, x: str, lag: int) -> Node:
    log_scale = log2_constant(make.window**2) - log2_constant(2 * (make.window - lag)) + 12 * Q12
    return make(ops.autocorrelation, make(ops.differences, x, x, lag), make.log_spread(x), log_scale)


def _moment(make: Builder, x: str, order: int) -> Node:
    extremes = make(ops.lowest, x), make(ops.highest, x)
    return make(ops.moment, x, make(ops.total, x), *extremes, make.log_spread(x), order)


@dataclass(frozen=True)
class Kind:
    """How to build one kind of feature from its signals and, if it takes one, its lag."""

    build: Callable[..., Node]
    signals: int = 1
    lagged: bool = False


KINDS = {
    "mean": Kind(lambda make, x: make(ops.total, x)),
    "variance": Kind(_variance),
    "log_std": Kind(Builder.log_spread),
    "rms": Kind(_rms),
    "min": Kind(lambda make, x: make(ops.lowest, x)),
    "max": Kind(lambda make, x: make(ops.highest, x)),
    "range": Kind(_range),
    "mean_abs_change": Kind(lambda make, x: make(ops.changes, x)),
    "log_mean_abs_change": Kind(lambda make, x: make(ops.log2_q12, make(ops.changes, x))),
    "autocorrelation": Kind(_autocorrelation, lagged=True),
    "skew": Kind(lambda make, x: _moment(make, x, 3)),
    "kurtosis": Kind(lambda make, x: _moment(make, x, 4)),
    "correlation": Kind(_correlation, signals=2),
}


class Feature(Schema):
    """One number per window: a kind from `KINDS`, the signals that it reads, and a lag in samples."""

    kind: str
    signals: tuple[str, ...]
    lag: int = Field(default=0, ge=0)

    @model_validator(mode="after")
    def _check(self) -> Self:
        require(self.kind in KINDS, f"unknown kind of feature {self.kind!r}")
        kind = KINDS[self.kind]
        distinct = len(set(self.signals)) == len(self.signals) == kind.signals
        require(distinct, f"{self.kind} takes {kind.signals} different signal(s)")
        require(len({signal.rpartition(".")[0] for signal in self.signals}) == 1, "a feature reads one sensor")
        require(kind.lagged == (self.lag > 0), f"{self.kind} {'needs a' if kind.lagged else 'takes no'} lag")
        return self

    @property
    def name(self) -> str:
        lag = [f"lag {self.lag}"] if self.lag else []
        return f"{self.kind}({', '.join([*self.signals, *lag])})"

    def node(self, window: int) -> Node:
        lag = [self.lag] if self.lag else []
        return KINDS[self.kind].build(Builder(window), *self.signals, *lag)
