"""The reference against SciPy and NumPy in float. The errors here are those that docs/reference/numbers.md states."""

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal, stats
from scipy.spatial.distance import sqeuclidean

from imuforge import Reporter
from imuforge.recordings.counts import to_runs
from imuforge_codegen import operations, reference
from imuforge_codegen.features import KINDS, Feature
from imuforge_codegen.graph import topological_order
from imuforge_codegen.ranges import WORD
from support import built, made_up

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def autocorrelation(x, lag):
    apart = np.array([sqeuclidean(row[lag:], row[:-lag]) for row in x]) / (x.shape[1] - lag)
    return np.maximum(1 - apart / (2 * x.var(axis=1)), -1)


def change(x):
    return np.abs(np.diff(x)).mean(axis=1)


def quartile(x, quarters):
    return np.quantile(x, quarters / 4, axis=1, method="lower")


def iqr(x):
    return stats.iqr(x, axis=1, interpolation="lower")


def mad(x):
    return quartile(abs(x - quartile(x, 2)[:, None]), 2)


def tilt(*axes):
    mean = np.mean(axes, axis=2)
    return mean[0] / np.linalg.norm(mean, axis=0)


def crossings(x):
    return np.diff(x > x.mean(axis=1, keepdims=True)).sum(axis=1)


def kurtosis(x):
    return stats.kurtosis(x, axis=1, fisher=False)


def power(x, band):
    return signal.periodogram(x, scaling="spectrum")[1][:, band[0] : band[1] + 1]


def log_power(x, part):
    return np.log2(part + x.var(axis=1) / 1024)


def read_log_power(v, n):
    return v / 4096 - 18 - 2 * np.log2(n)


def of_a_sound_band(summary):
    """A summary of a band's shape, masked where the band holds under 1% of the variance and rounding shapes it."""

    def in_float(x, band):
        bins = power(x, band)
        faint = bins.sum(axis=1) < 0.01 * x.var(axis=1)
        return np.ma.masked_where(faint, summary(bins / bins.sum(axis=1, keepdims=True), band))

    return in_float


@of_a_sound_band
def centroid(shares, band):
    return shares @ np.arange(band[0], band[1] + 1)


@of_a_sound_band
def entropy(shares, band):
    return stats.entropy(shares, base=2, axis=1)


@of_a_sound_band
def peak(shares, band):
    rivals = (shares > 0.97 * shares.max(axis=1, keepdims=True)).sum(axis=1)
    return np.ma.masked_where(rivals > 1, band[0] + shares.argmax(axis=1) + 0 * shares.sum(axis=1))


def power_of_two_above(n):
    return 2 ** n.bit_length()


# kind: (the value in float, the integer read as that value, absolute error, relative error)
ORACLES = {
    "mean": (lambda x: stats.tmean(x, axis=1), lambda v, n: v / n, 1e-9, 0),
    "variance": (lambda x: stats.moment(x, 2, axis=1), lambda v, n: v * power_of_two_above(n * n) / n**2, 2, 0),
    "log_std": (lambda x: np.log2(x.std(axis=1)), lambda v, n: v / 8192 - np.log2(n), 0.0003, 0),
    "rms": (lambda x: stats.pmean(abs(x), 2, axis=1), lambda v, n: v * (power_of_two_above(n) / n) ** 0.5, 1.5, 0),
    "min": (lambda x: stats.tmin(x, axis=1), lambda v, n: v, 0, 0),
    "max": (lambda x: stats.tmax(x, axis=1), lambda v, n: v, 0, 0),
    "range": (lambda x: np.ptp(x, axis=1), lambda v, n: v, 0, 0),
    "mean_abs_change": (change, lambda v, n: v / (n - 1), 1e-9, 0),
    "log_mean_abs_change": (lambda x: np.log2(change(x)), lambda v, n: v / 4096 - np.log2(n - 1), 0.0005, 0),
    "correlation": (lambda x, y: stats.pearsonr(x, y, axis=1).statistic, lambda v, n: v / 4096, 0.001, 0),
    "autocorrelation": (autocorrelation, lambda v, n: v / 4096, 0.002, 0),
    "skew": (lambda x: stats.skew(x, axis=1), lambda v, n: v / 256, 0.01, 0.002),
    "kurtosis": (kurtosis, lambda v, n: v / 256, 0.01, 0.002),
    "log_range": (lambda x: np.log2(np.ptp(x, axis=1)), lambda v, n: v / 4096, 0.0005, 0),
    "log_kurtosis": (lambda x: np.log2(kurtosis(x)), lambda v, n: v / 4096 - 8, 0.01, 0),
    "tilt": (tilt, lambda v, n: v / 4096, 0.001, 0),
    "mean_crossings": (crossings, lambda v, n: v, 0, 0),
    "median": (lambda x: quartile(x, 2), lambda v, n: v, 0, 0),
    "iqr": (iqr, lambda v, n: v, 0, 0),
    "log_iqr": (lambda x: np.log2(iqr(x)), lambda v, n: v / 4096, 0.0005, 0),
    "mad": (mad, lambda v, n: v, 0, 0),
    "band_energy": (lambda x, band: log_power(x, power(x, band).sum(axis=1)), read_log_power, 0.05, 0),
    "peak_height": (lambda x, band: log_power(x, power(x, band).max(axis=1)), read_log_power, 0.05, 0),
    "peak_frequency": (peak, lambda v, n: v, 0, 0),
    "spectral_centroid": (centroid, lambda v, n: v / 256, 0.01, 0.005),
    "spectral_entropy": (entropy, lambda v, n: v / 4096, 0.02, 0),
}


def check_against_scipy(kind, shape, counts):
    assert kind in ORACLES, f"give {kind} a row of ORACLES in tests/codegen/test_features.py"
    features = [feature for feature in built.every_feature(shape) if feature.kind == kind]
    table = reference.compute_features(shape, features, [counts])
    magnitude = np.minimum(np.floor(np.linalg.norm(counts.astype(float), axis=1)), 32767)
    signals = dict(zip(shape.signals, [*counts.T.astype(float), magnitude], strict=True))
    in_float, read, absolute, relative = ORACLES[kind]
    compared = []
    for feature, values in zip(features, table.T, strict=True):
        windows = [sliding_window_view(signals[name], shape.window)[:: shape.hop] for name in feature.signals]
        expected = in_float(*windows, *filter(None, [feature.lag, feature.band]))
        values, expected = values[~np.ma.getmaskarray(expected)], np.ma.compressed(expected)
        defined = np.isfinite(expected)
        compared.append(defined.mean() if len(defined) else 0)
        got = read(values.astype(float), shape.window)
        np.testing.assert_allclose(got[defined], expected[defined], relative, absolute, err_msg=feature.name)
        assert not values[~defined].any(), "what a constant signal leaves undefined is 0"
    assert max(compared) > 0.2


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("window", "hop"), [(4, 1), (100, 25), (128, 128), (4096, 512)])
def test_agrees_with_scipy_on_random_and_full_scale_input(kind, window, hop):
    check_against_scipy(kind, built.inputs(window, hop), made_up.hard_counts(window, 3))


@pytest.mark.parametrize("kind", KINDS)
def test_agrees_with_scipy_on_real_recordings(kind, smartwatch):
    shape = built.inputs()
    counts = np.vstack([run.counts for run in to_runs(smartwatch[:14], shape, Reporter())])
    check_against_scipy(kind, shape, counts)


def test_autocorrelation_is_close_to_pearsons_r_of_the_lagged_signal():
    rng = np.random.default_rng(1)
    x = 2048 + 900 * np.sin(np.arange(400) * 0.5) + rng.normal(0, 200, 400)
    counts = np.repeat(x.astype(np.int16)[:, None], 3, axis=1)
    lags = [1, 3, 6, 12, 25]
    features = [Feature(kind="autocorrelation", signals=(built.X,), lag=lag) for lag in lags]
    (got,) = reference.compute_features(built.inputs(400, 100), features, [counts]) / 4096
    assert got == pytest.approx([stats.pearsonr(x[lag:], x[:-lag]).statistic for lag in lags], abs=0.02)


def test_a_still_sensors_noise_does_not_depend_on_the_offset():
    shape = built.inputs()
    noise = np.random.default_rng(2).integers(-1, 2, (100, 3))
    features = [Feature(kind=kind, signals=(built.X,)) for kind in ("log_std", "skew", "kurtosis")]
    at_zero, at_one_g, at_full_scale = reference.compute_features(
        shape, features, [(noise + offset).astype(np.int16) for offset in (0, 2048, 32766)]
    )
    assert at_zero.tolist() == at_one_g.tolist() == at_full_scale.tolist()
    assert 2 ** (at_one_g[0] / 8192) / 100 == pytest.approx(noise[:, 0].std(), rel=0.001)


@pytest.mark.parametrize(("window", "hop"), [(4, 2), (100, 25), (4096, 1024)])
def test_every_value_stays_in_the_range_that_analysis_gives(window, hop):
    shape = built.inputs(window, hop)
    counts = made_up.hard_counts(window, 3).astype(np.int64)
    windows = operations.Windows(shape.window_starts(len(counts)), window)
    values = dict(zip(shape.channels, counts.T, strict=True))
    outputs = [f.node(window) for f in built.every_feature(shape) if values.keys() >= set(f.signals)]
    for node in topological_order(outputs):
        values[node] = node.operation.compute(windows, *(values.get(argument, argument) for argument in node.arguments))
        assert node.range.low <= values[node].min() and values[node].max() <= node.range.high, node.operation.name
    assert all(WORD.holds(node.range) for node in outputs)


def test_features_share_their_sums():
    kinds = ["mean", "variance", "log_std", "rms"]
    nodes = topological_order(Feature(kind=kind, signals=(built.X,)).node(100) for kind in kinds)
    assert sorted(node.operation.name for node in nodes if node.operation.memory != "none") == ["squares", "total"]


def test_batches_neither_join_runs_nor_change_results(monkeypatch):
    shape = built.inputs(12, 3)
    features = built.every_feature(shape)
    counts = made_up.hard_counts(12, 3)
    runs = [counts[:50], counts[50:55], counts[55:67], counts[67:]]
    alone = [
        reference.compute_features(shape, features, [run[start : start + 12]])
        for run in runs
        for start in shape.window_starts(len(run))
    ]
    monkeypatch.setattr(reference, "_BATCH_SAMPLES", 7 * 12)
    np.testing.assert_array_equal(reference.compute_features(shape, features, runs), np.vstack(alone))
