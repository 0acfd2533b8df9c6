"""The candidate features, and the families of them between which validation chooses."""

from collections.abc import Callable, Iterator
from itertools import combinations, product

from imuforge_codegen.features import KINDS, Feature
from imuforge_codegen.inputs import NORM, Inputs, ScaledSensor
from imuforge_codegen.operations.spectra import last_bin

_LAGS_S = (0.12, 0.24, 0.48, 1.0)
"""Autocorrelation lags, from a fraction of a running step to a walking stride."""

_BAND_TOPS_HZ = (0.5, 1.0, 1.75, 2.75, 4.25, 7.0)
"""Each band starts where the last ends. The shape of the spectrum is taken over all of them together."""

_LONG_TAILED = {"variance", "range", "mean_abs_change", "kurtosis", "iqr", "mad"}
"""Kinds that vary far more in vigorous classes than in calm ones, which misleads a covariance that classes share."""

FAMILIES: dict[str, Callable[[Feature], bool]] = {
    "even": lambda feature: feature.kind not in _LONG_TAILED,
    "all": lambda feature: True,
    "magnitudes": lambda feature: all(signal.endswith(NORM) for signal in feature.signals),
}
"""Subsets of the candidates, the default first. `magnitudes` serves a sensor that is worn another way each time."""


def candidates(inputs: Inputs) -> list[Feature]:
    """Every feature worth offering, in the order in which C will compute them."""
    offered: list[Feature] = []
    for position in dict.fromkeys(sensor.position for sensor in inputs.sensors):
        sensors = [sensor for sensor in inputs.sensors if sensor.position == position]
        for sensor in sensors:
            offered += _of_one_sensor(sensor, inputs)
        for one, other in combinations(sensors, 2):
            pairs = [*product(one.channels, other.channels), (one.signals[-1], other.signals[-1])]
            offered += [Feature(kind="correlation", signals=pair) for pair in pairs]
    return offered


def _of_one_sensor(sensor: ScaledSensor, inputs: Inputs) -> Iterator[Feature]:
    lags = sorted({round(lag_s * inputs.rate_hz) for lag_s in _LAGS_S} & set(range(1, inputs.window // 2 + 1)))
    bins_per_hz = inputs.window / inputs.rate_hz
    tops = sorted({min(max(1, round(hz * bins_per_hz)), last_bin(inputs.window)) for hz in _BAND_TOPS_HZ})
    bands = [(below + 1, top) for below, top in zip([0, *tops], tops, strict=False)]
    for signal, (name, kind) in product(sensor.signals, KINDS.items()):
        if kind.lagged:
            yield from (Feature(kind=name, signals=(signal,), lag=lag) for lag in lags)
        elif kind.banded:
            own = bands if name == "band_energy" else [(1, tops[-1])]
            yield from (Feature(kind=name, signals=(signal,), band=band) for band in own)
        elif kind.signals == 1:
            yield Feature(kind=name, signals=(signal,))
    yield from (Feature(kind="correlation", signals=pair) for pair in combinations(sensor.channels, 2))
    x, y, z = sensor.channels
    yield from (Feature(kind="tilt", signals=axes) for axes in ((x, y, z), (y, z, x), (z, x, y)))
