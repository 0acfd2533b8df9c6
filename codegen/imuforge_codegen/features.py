"""The kinds of feature, each built as a graph of the operations in `operations`.

Constant factors, such as the window's length in a mean, stay in the value: a head's weights absorb them for free.

To add a kind (`test_completeness.py` and `test_features.py` in `tests/codegen` name a step that is missing):
1. Add a row at the end of `KINDS`. Its value must fit 31 bits, which `make.narrow` sees to, and be 0 where undefined.
2. Add its float oracle to `ORACLES` in `tests/codegen/test_features.py`.
3. Add its format and error to the manual's table of features.
4. If it reads several signals, offer it in `imuforge/learning/features/candidates.py`; others are offered unasked.
C, MicroPython, prices and equality tests follow from its operations. Training may now choose it, so figures can move,
and the next release needs a higher `VERSION` of the model file, so that older ones ask for an upgrade.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Self

from pydantic import Field, model_validator

from . import operations as ops
from .fixed_point import Q12, log2_constant
from .graph import Node, NodeBuilder
from .operations.spectra import last_bin
from .schema import Schema, require


def _variance(make: NodeBuilder, x: str) -> Node:
    return make.narrow(make.spread(x))


def _rms(make: NodeBuilder, x: str) -> Node:
    return make(ops.square_root, make.narrow(make(ops.squares, x)))


def _range(make: NodeBuilder, x: str) -> Node:
    return make(ops.subtract, make(ops.highest, x), make(ops.lowest, x))


def _correlation(make: NodeBuilder, x: str, y: str) -> Node:
    # var(x - y) = var(x) + var(y) - 2 cov(x, y), so the kernel for lagged differences serves here too.
    apart = make(ops.spread, make(ops.differences, x, y, 0), make(ops.subtract, make(ops.total, x), make(ops.total, y)))
    twice_covariance = make(ops.subtract, make(ops.add, make.spread(x), make.spread(y)), apart)
    return make(ops.correlation, twice_covariance, make(ops.add, make.log_spread(x), make.log_spread(y)))


def _autocorrelation(make: NodeBuilder, x: str, lag: int) -> Node:
    log_scale = log2_constant(make.window**2) - log2_constant(2 * (make.window - lag)) + 12 * Q12
    return make(ops.autocorrelation, make(ops.differences, x, x, lag), make.log_spread(x), log_scale)


def _moment(make: NodeBuilder, x: str, order: int) -> Node:
    extremes = make(ops.lowest, x), make(ops.highest, x)
    return make(ops.moment, x, make(ops.total, x), *extremes, make.log_spread(x), order)


def _quartile(make: NodeBuilder, x: str, quarters: int) -> Node:
    return make(ops.ranked, x, make(ops.lowest, x), make(ops.highest, x), (make.window - 1) * quarters // 4)


def _iqr(make: NodeBuilder, x: str) -> Node:
    return make(ops.subtract, _quartile(make, x, 3), _quartile(make, x, 1))


def _tilt(make: NodeBuilder, *axes: str) -> Node:
    return make(ops.tilt, *(make(ops.total, axis) for axis in axes))


def _spectrum(make: NodeBuilder, x: str, first: int, count: int) -> Node:
    return make(ops.spectrum, x, make.log_spread(x), first, count)


def _spectral_centroid(make: NodeBuilder, x: str, first: int, count: int) -> Node:
    shares = _spectrum(make, x, first, count)
    return make(ops.spectral_centroid, shares, make(ops.whole_share, shares, count), first, count)


def _spectral_entropy(make: NodeBuilder, x: str, first: int, count: int) -> Node:
    shares = _spectrum(make, x, first, count)
    return make(ops.spectral_entropy, shares, make(ops.whole_share, shares, count), count)


def _peak_frequency(make: NodeBuilder, x: str, first: int, count: int) -> Node:
    return make(ops.peak_bin, _spectrum(make, x, first, count), first, count)


def _log_power(share: ops.Operation, make: NodeBuilder, x: str, first: int, count: int) -> Node:
    return make(ops.log_power, make(share, _spectrum(make, x, first, count), count), make.log_spread(x))


def _log(build: Callable[[NodeBuilder, str], Node]) -> Callable[[NodeBuilder, str], Node]:
    return lambda make, x: make(ops.log2_q12, build(make, x))


@dataclass(frozen=True)
class FeatureKind:
    """How to build one kind of feature from its signals and, if it takes one, its lag or its band."""

    build: Callable[..., Node]
    signals: int = 1
    lagged: bool = False
    banded: bool = False


KINDS = {
    "mean": FeatureKind(lambda make, x: make(ops.total, x)),
    "variance": FeatureKind(_variance),
    "log_std": FeatureKind(NodeBuilder.log_spread),
    "rms": FeatureKind(_rms),
    "min": FeatureKind(lambda make, x: make(ops.lowest, x)),
    "max": FeatureKind(lambda make, x: make(ops.highest, x)),
    "range": FeatureKind(_range),
    "mean_abs_change": FeatureKind(lambda make, x: make(ops.changes, x)),
    "log_mean_abs_change": FeatureKind(lambda make, x: make(ops.log2_q12, make(ops.changes, x))),
    "autocorrelation": FeatureKind(_autocorrelation, lagged=True),
    "skew": FeatureKind(lambda make, x: _moment(make, x, 3)),
    "kurtosis": FeatureKind(lambda make, x: _moment(make, x, 4)),
    "correlation": FeatureKind(_correlation, signals=2),
    "log_range": FeatureKind(_log(_range)),
    "log_kurtosis": FeatureKind(_log(lambda make, x: _moment(make, x, 4))),
    "tilt": FeatureKind(_tilt, signals=3),
    "mean_crossings": FeatureKind(lambda make, x: make(ops.crossings, x, make(ops.total, x))),
    "median": FeatureKind(lambda make, x: _quartile(make, x, 2)),
    "iqr": FeatureKind(_iqr),
    "log_iqr": FeatureKind(_log(_iqr)),
    "mad": FeatureKind(lambda make, x: make(ops.median_distance, x, _quartile(make, x, 2), _range(make, x))),
    "peak_height": FeatureKind(partial(_log_power, ops.peak_share), banded=True),
    "peak_frequency": FeatureKind(_peak_frequency, banded=True),
    "spectral_centroid": FeatureKind(_spectral_centroid, banded=True),
    "spectral_entropy": FeatureKind(_spectral_entropy, banded=True),
    "band_energy": FeatureKind(partial(_log_power, ops.whole_share), banded=True),
}


class Feature(Schema):
    """One number per window: a kind from `KINDS` and the signals that it reads.

    Some kinds take a `lag` in samples, or a `band`: the first and the last of some bins of the spectrum.
    """

    kind: str
    signals: tuple[str, ...]
    lag: int = Field(default=0, ge=0)
    band: tuple[int, int] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        require(self.kind in KINDS, f"unknown kind of feature {self.kind!r}")
        kind = KINDS[self.kind]
        distinct = len(set(self.signals)) == len(self.signals) == kind.signals
        require(distinct, f"{self.kind} takes {kind.signals} different signal(s)")
        require(len({signal.partition(".")[0] for signal in self.signals}) == 1, "a feature reads one position")
        require(kind.lagged == (self.lag > 0), f"{self.kind} {'needs a' if kind.lagged else 'takes no'} lag")
        require(kind.banded == bool(self.band), f"{self.kind} {'needs a' if kind.banded else 'takes no'} band")
        return self

    @property
    def name(self) -> str:
        lag = [f"lag {self.lag}"] if self.lag else []
        band = [f"bins {self.band[0]} to {self.band[1]}"] if self.band else []
        return f"{self.kind}({', '.join([*self.signals, *lag, *band])})"

    @property
    def position(self) -> str:
        return self.signals[0].partition(".")[0]

    def fits_window(self, window: int) -> bool:
        return self.lag < window and (not self.band or 1 <= self.band[0] <= self.band[1] <= last_bin(window))

    def node(self, window: int) -> Node:
        """The last node of the graph that computes it."""
        return _node(self, window)


@lru_cache(maxsize=1 << 14)
def _node(feature: Feature, window: int) -> Node:
    lag = [feature.lag] if feature.lag else []
    first_and_count = [feature.band[0], feature.band[1] - feature.band[0] + 1] if feature.band else []
    return KINDS[feature.kind].build(NodeBuilder(window), *feature.signals, *lag, *first_and_count)
