"""The studies' features, in floating point. A column is named as in `mean(T.acc.x)`."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from imuforge_codegen.arrays import Ints
from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.inputs import NORM

from ...learning.workers import INLINE, Workers
from ...recordings.recording import Floats
from .signals import Signals, ratio
from .windows import Windows

HEART_RATE = "heart_rate"
CORRELATION = "correlation"
PEAKS, LAGS = 5, 11


@dataclass(frozen=True)
class FeatureKind:
    """A feature: `compute` gives `count` values for each signal, and `on_device` names its integer form, if any."""

    compute: Callable[[Signals], Floats]
    on_device: str | None = None
    count: int = 1


FEATURES = {
    "mean": FeatureKind(lambda s: s.mean, "mean"),
    "median": FeatureKind(lambda s: s.quantile(0.5), "median"),
    "min": FeatureKind(lambda s: s.x.min(axis=-1), "min"),
    "max": FeatureKind(lambda s: s.x.max(axis=-1), "max"),
    "range": FeatureKind(lambda s: np.ptp(s.x, axis=-1), "range"),
    "variance": FeatureKind(lambda s: s.variance, "variance"),
    "std": FeatureKind(lambda s: np.sqrt(s.variance), "log_std"),
    "rms": FeatureKind(lambda s: np.sqrt(s.variance + s.mean**2), "rms"),
    "mad": FeatureKind(Signals.mad, "mad"),
    "iqr": FeatureKind(lambda s: s.quantile(0.75) - s.quantile(0.25), "iqr"),
    "skew": FeatureKind(lambda s: (s.scaled**2 * s.scaled).mean(axis=-1), "skew"),
    "kurtosis": FeatureKind(lambda s: ((s.scaled**2) ** 2).mean(axis=-1) - 3, "kurtosis"),
    "mean_abs_change": FeatureKind(lambda s: np.abs(np.diff(s.x)).mean(axis=-1), "mean_abs_change"),
    "mean_crossing_rate": FeatureKind(lambda s: np.diff(s.centred > 0).mean(axis=-1) * s.rate_hz, "mean_crossings"),
    CORRELATION: FeatureKind(Signals.axis_correlations, "correlation"),
    "last": FeatureKind(lambda s: s.x[..., -1]),
    "energy": FeatureKind(lambda s: s.variance + s.mean**2),
    "harmonic_mean": FeatureKind(Signals.harmonic_mean),
    "autocorrelation": FeatureKind(lambda s: s.autocorrelations(LAGS), count=LAGS),
    "peak_height": FeatureKind(lambda s: np.take_along_axis(s.amplitudes, s.peaks[..., :PEAKS], -1), count=PEAKS),
    "peak_at": FeatureKind(lambda s: s.bins_hz[s.peaks[..., :PEAKS]], count=PEAKS),
    "peak_frequency": FeatureKind(lambda s: s.bins_hz[s.amplitudes.argmax(axis=-1)]),
    "mean_frequency": FeatureKind(lambda s: s.power_shares @ s.bins_hz),
    "spectral_centroid": FeatureKind(lambda s: ratio(s.amplitudes @ s.bins_hz, s.amplitudes.sum(axis=-1))),
    "spectral_entropy": FeatureKind(Signals.spectral_entropy),
    "trend_strength": FeatureKind(lambda s: s.strength(s.decomposed[0])),
    "seasonal_strength": FeatureKind(lambda s: s.strength(s.decomposed[1])),
    "crossing_points": FeatureKind(lambda s: np.diff(s.x <= s.quantile(0.5)[..., None]).sum(axis=-1)),
    "lumpiness": FeatureKind(lambda s: s.tiles.var(axis=-1).var(axis=-1)),
    "stability": FeatureKind(lambda s: s.tiles.mean(axis=-1).var(axis=-1)),
    "level_shift": FeatureKind(lambda s: s.largest_shift(s.rolling(s.scaled))),
    "variance_change": FeatureKind(lambda s: s.largest_shift(s.rolling(s.scaled**2) - s.rolling(s.scaled) ** 2)),
    "flat_spots": FeatureKind(Signals.flat_spots),
}


@dataclass(frozen=True)
class _Request:
    windows: Windows
    features: Sequence[str]
    magnitudes: bool
    heart_rate: bool
    clean: Callable[[Floats], Floats] | None


def describe(
    windows: Windows,
    features: Sequence[str],
    *,
    magnitudes: bool = False,
    heart_rate: bool = False,
    clean: Callable[[Floats], Floats] | None = None,
    workers: Workers = INLINE,
) -> pd.DataFrame:
    """A row for each window, with the named `FEATURES` of each channel.

    Each sensor's magnitude, and the heart rate, can be channels too. `clean` may change the samples first; time
    is their last axis.
    """
    if unknown := [name for name in features if name not in FEATURES]:
        raise ImuforgeError(f"there is no feature called {unknown[0]!r}; choose from {', '.join(FEATURES)}")
    sensors = windows.corpus.inputs.sensors
    signals = windows.channels + [HEART_RATE] * heart_rate + [f"{s.name}.{NORM}" for s in sensors if magnitudes]
    pairs = [", ".join(pair) for sensor in sensors for pair in combinations(sensor.channels, 2)]
    columns = [
        f"{name}{'' if FEATURES[name].count == 1 else f'_{number + 1}'}({signal})"
        for name in features
        for signal in (pairs if name == CORRELATION else signals)
        for number in range(FEATURES[name].count)
    ]
    request = _Request(windows, features, magnitudes, heart_rate, clean)
    parts = workers.map(_describe, request, windows.batches(), "Describing windows")
    return pd.DataFrame(np.vstack(list(parts)), columns=columns)


def _describe(request: _Request, batch: Ints) -> Floats:
    samples, axes = request.windows.samples(batch, request.heart_rate), len(request.windows.channels)
    if request.magnitudes:
        by_sensor = samples[:, :axes].reshape(len(batch), -1, 3, samples.shape[-1])
        samples = np.hstack([samples, np.linalg.norm(by_sensor, axis=2)])
    signals = Signals(request.clean(samples) if request.clean else samples, request.windows.rate_hz, axes)
    values = [FEATURES[name].compute(signals).reshape(len(batch), -1) for name in request.features]
    return np.hstack(values).astype(np.float32)


def parse_column(column: str) -> tuple[str, list[str]]:
    """A column's kind of feature, and the signals that it reads."""
    kind, _, signals = column[:-1].partition("(")
    return kind.rstrip("_0123456789"), signals.split(", ")


def sensor_of(column: str) -> str:
    return parse_column(column)[1][0].rpartition(".")[0]


def columns_of(columns: Iterable[str], names: Sequence[str]) -> list[str]:
    """The columns that read these positions or sensors."""
    return [column for column in columns if {sensor_of(column), sensor_of(column).partition(".")[0]} & set(names)]
