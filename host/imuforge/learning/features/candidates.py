"""The candidate features, and the families of them between which validation chooses."""

from collections.abc import Callable, Iterator
from itertools import combinations, combinations_with_replacement, pairwise, product

from imuforge_codegen.features import KINDS, SENSOR, SIGNAL, Feature
from imuforge_codegen.inputs import Inputs, ScaledSensor
from imuforge_codegen.operations.spectra import last_bin

_LAGS_S = (0.12, 0.24, 0.48, 1.0)
"""Autocorrelation lags, from a fraction of a running step to a walking stride."""

_BAND_TOPS_HZ = (0.5, 1.0, 1.75, 2.75, 4.25, 7.0)
"""Each band starts where the last ends. The shape of the spectrum is taken over all of them together."""

_PARTS = 4

_LONG_TAILED = {"variance", "range", "mean_abs_change", "kurtosis", "iqr", "mad"}
"""Kinds that vary far more in vigorous classes than in calm ones, which misleads a covariance that classes share."""

FAMILIES: dict[str, Callable[[Feature], bool]] = {
    "even": lambda feature: feature.kind not in _LONG_TAILED,
    "all": lambda feature: True,
    "invariant": lambda feature: feature.is_invariant,
}
"""Subsets of the candidates, the default first. `invariant` serves a sensor that is worn another way each time."""


def candidates(inputs: Inputs, mounting: str) -> list[Feature]:
    """Every feature worth offering for a mounting, in the order in which C will compute them."""
    offered: list[Feature] = []
    for position in dict.fromkeys(sensor.position for sensor in inputs.sensors):
        sensors = [sensor for sensor in inputs.sensors if sensor.position == position]
        for sensor in sensors:
            offered += _of_one_sensor(sensor, inputs)
        for one, other in combinations(sensors, 2):
            pairs = [*product(one.channels, other.channels), (one.signals[-1], other.signals[-1])]
            offered += [Feature(kind="correlation", signals=pair) for pair in pairs]
        if mounting != "fixed":
            moving = [sensor for sensor in sensors if sensor.kind != "mag"]
            offered += [feature for sensor in moving for feature in _of_whole_sensor(sensor, inputs)]
            offered += _of_correlations(moving)
            offered += [Feature(kind="vertical_mean", signals=(each.name,)) for each in sensors if each.kind == "mag"]
    available = {sensor.name for sensor in inputs.sensors}
    return [feature for feature in offered if feature.sensors <= available and _suits(feature, mounting)]


def _suits(feature: Feature, mounting: str) -> bool:
    """A magnetometer's axes tell which way the wearer faces. Its magnitude and its vertical part do not."""
    if mounting == "fixed" or feature.is_invariant:
        return True
    return mounting == "strapped" and not any(name.endswith(".mag") for name in feature.sensors)


def _lags(inputs: Inputs) -> list[int]:
    return sorted({round(lag_s * inputs.rate_hz) for lag_s in _LAGS_S} & set(range(1, inputs.window // 2 + 1)))


def _of_one_sensor(sensor: ScaledSensor, inputs: Inputs) -> Iterator[Feature]:
    bins_per_hz = inputs.window / inputs.rate_hz
    tops = sorted({min(max(1, round(hz * bins_per_hz)), last_bin(inputs.window)) for hz in _BAND_TOPS_HZ})
    bands = [(below + 1, top) for below, top in zip([0, *tops], tops, strict=False)]
    for signal, (name, kind) in product(sensor.signals, KINDS.items()):
        if kind.takes != (SIGNAL,) or name == "log_abs_mean":
            continue
        if kind.lagged:
            yield from (Feature(kind=name, signals=(signal,), lag=lag) for lag in _lags(inputs))
        elif kind.banded:
            own = bands if name == "band_energy" else [(1, tops[-1])]
            yield from (Feature(kind=name, signals=(signal,), band=band) for band in own)
        else:
            yield Feature(kind=name, signals=(signal,))
    yield from (Feature(kind="correlation", signals=pair) for pair in combinations(sensor.channels, 2))
    x, y, z = sensor.channels
    yield from (Feature(kind="tilt", signals=axes) for axes in ((x, y, z), (y, z, x), (z, x, y)))


def _of_whole_sensor(sensor: ScaledSensor, inputs: Inputs) -> Iterator[Feature]:
    """Features of the three axes together, and means over parts of the window, which see the order of things."""
    edges = [inputs.window * part // _PARTS for part in range(_PARTS + 1)]
    spans = [(first, end - 1) for first, end in pairwise(edges)]
    yield from (Feature(kind="mean", signals=(signal,), span=span) for signal in sensor.signals for span in spans)
    yield from (Feature(kind="log_abs_mean", signals=sensor.signals[-1:], span=span) for span in (None, *spans))
    for name, kind in KINDS.items():
        repeats_mean_length = sensor.kind == "acc" and name == "abs_vertical_mean"
        if kind.takes == (SENSOR,) and not repeats_mean_length:
            for lag, span in product(_lags(inputs) if kind.lagged else [0], [None, *spans] if kind.sliced else [None]):
                if span or (name, sensor.kind) != ("vertical_mean", "acc"):
                    yield Feature(kind=name, signals=(sensor.name,), lag=lag, span=span)


def _of_correlations(sensors: list[ScaledSensor]) -> Iterator[Feature]:
    """Each sensor's axes against each one's magnitude give a vector. These are the angles among those, and to up."""
    vectors = [(sensor.name, other.signals[-1]) for sensor, other in product(sensors, sensors)]
    yield from (Feature(kind="vertical_correlation", signals=vector) for vector in vectors)
    yield from (Feature(kind="alignment", signals=a + b) for a, b in combinations_with_replacement(vectors, 2))
    yield from (Feature(kind="twist", signals=a + b) for a, b in combinations(vectors, 2))
