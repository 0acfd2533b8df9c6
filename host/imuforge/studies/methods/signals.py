"""The statistics and transforms that several of the studies' features share, each computed once for a batch."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.special import entr

from imuforge_codegen.arrays import Ints

from ...recordings.recording import Floats
from .optional_imports import import_optional

_LAG_STEP_S = 0.2
_FLAT_SPOT_LEVELS = 10
_LEAST_BINS = 8


def ratio(above: Floats, below: Floats) -> Floats:
    """A quotient, which is 0 where a constant signal leaves nothing to divide by."""
    return np.asarray(above / np.where(below > 1e-12, below, np.inf))


@dataclass(frozen=True)
class Signals:
    """A batch of windows. `x` is by window, signal and time; the first `axes` signals are the sensors' x, y and z."""

    x: Floats
    rate_hz: float
    axes: int

    @property
    def length(self) -> int:
        return int(self.x.shape[-1])

    @property
    def period(self) -> int:
        """The samples in a second, about a stride: the season of STL, and the width of tiles and rolling windows."""
        return max(2, min(round(self.rate_hz), self.length // 2))

    @cached_property
    def mean(self) -> Floats:
        return np.asarray(self.x.mean(axis=-1))

    @cached_property
    def centred(self) -> Floats:
        return self.x - self.mean[..., None]

    @cached_property
    def variance(self) -> Floats:
        return np.asarray(np.vecdot(self.centred, self.centred) / self.length)

    @cached_property
    def scaled(self) -> Floats:
        return ratio(self.centred, np.sqrt(self.variance)[..., None])

    @cached_property
    def _ordered(self) -> Floats:
        return np.sort(self.x)

    def quantile(self, share: float) -> Floats:
        below, part = divmod(share * (self.length - 1), 1)
        return np.asarray(self._ordered[..., int(below) : int(below) + 2] @ (1 - part, part))

    def mad(self) -> Floats:
        return Signals(np.abs(self.x - self.quantile(0.5)[..., None]), self.rate_hz, self.axes).quantile(0.5)

    def harmonic_mean(self) -> Floats:
        """The harmonic mean of the sizes of the samples that are not 0, since a single 0 would make it 0."""
        inverses = ratio(np.ones_like(self.x), np.abs(self.x))
        return ratio((inverses > 0).sum(axis=-1), inverses.sum(axis=-1))

    def axis_correlations(self) -> Floats:
        x, y, z = (self.scaled[:, axis : self.axes : 3] for axis in range(3))
        return np.stack([np.vecdot(*pair) / self.length for pair in ((x, y), (x, z), (y, z))], axis=-1)

    def autocorrelations(self, count: int) -> Floats:
        """Autocovariances at lags 0.2 s apart from 0. They are not normalised, so the first is the variance."""
        step = max(1, round(_LAG_STEP_S * self.rate_hz))
        lags = [min(number * step, self.length - 1) for number in range(count)]
        x = self.centred
        return np.stack(
            [np.vecdot(x[..., : self.length - lag], x[..., lag:]) / (self.length - lag) for lag in lags], -1
        )

    @cached_property
    def amplitudes(self) -> Floats:
        """The amplitude spectrum, without 0 Hz."""
        return np.abs(np.fft.rfft(self.centred, max(self.length, 2 * _LEAST_BINS))[..., 1:]) * (2 / self.length)

    @cached_property
    def bins_hz(self) -> Floats:
        return np.asarray(np.fft.rfftfreq(max(self.length, 2 * _LEAST_BINS), 1 / self.rate_hz)[1:], dtype=np.float64)

    @cached_property
    def power_shares(self) -> Floats:
        power = self.amplitudes**2
        return ratio(power, power.sum(axis=-1, keepdims=True))

    @cached_property
    def peaks(self) -> Ints:
        """The bins that are local maxima, highest first, and then the rest."""
        padded = np.pad(self.amplitudes, ((0, 0), (0, 0), (1, 1)))
        is_peak = (self.amplitudes > padded[..., :-2]) & (self.amplitudes >= padded[..., 2:])
        return np.argsort(-self.amplitudes * is_peak, kind="stable")

    def spectral_entropy(self) -> Floats:
        return np.asarray(entr(self.power_shares).sum(axis=-1) / np.log(len(self.bins_hz)))

    @cached_property
    def decomposed(self) -> tuple[Floats, Floats]:
        """The trend and the season that STL finds."""
        trend, season = _stl_matrices(self.length, self.period)
        return self.scaled @ trend, self.scaled @ season

    def strength(self, part: Floats) -> Floats:
        """How much of the variance of a part and the remainder together is the part's."""
        remainder = self.scaled - self.decomposed[0] - self.decomposed[1]
        together = (part + remainder).var(axis=-1)
        return np.maximum(ratio(together - remainder.var(axis=-1), together), 0)

    @cached_property
    def tiles(self) -> Floats:
        return self.scaled[..., : self.length // self.period * self.period].reshape(*self.mean.shape, -1, self.period)

    def rolling(self, values: Floats) -> Floats:
        sums = np.pad(values, ((0, 0), (0, 0), (1, 0))).cumsum(axis=-1)
        return np.asarray((sums[..., self.period :] - sums[..., : -self.period]) / self.period)

    def largest_shift(self, rolled: Floats) -> Floats:
        """The largest change between a rolling window and the one that follows it."""
        return np.asarray(np.abs(rolled[..., self.period :] - rolled[..., : -self.period]).max(axis=-1))

    def flat_spots(self) -> Floats:
        """The most samples in a row that stay within one tenth of the range."""
        share = ratio(self.x - self.x.min(axis=-1, keepdims=True), np.ptp(self.x, axis=-1, keepdims=True))
        levels = np.minimum((share * _FLAT_SPOT_LEVELS).astype(int), _FLAT_SPOT_LEVELS - 1)
        times = np.arange(self.length)
        began = np.maximum.accumulate(times * (np.diff(levels, prepend=-1) != 0), axis=-1)
        return np.asarray((times - began).max(axis=-1) + 1.0)


@cache
def _stl_matrices(length: int, period: int) -> tuple[Floats, Floats]:
    """Matrices that give the trend and the season. STL without robustness weights is linear, so impulses find them."""
    stl = import_optional("statsmodels.tsa.seasonal").STL
    fits = [stl(impulse, period=period).fit() for impulse in np.eye(length)]
    return np.array([fit.trend for fit in fits]), np.array([fit.seasonal for fit in fits])
