"""The studies' methods, against their libraries and against answers known beforehand."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.linear_model import LogisticRegression
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from statsmodels.tsa.seasonal import STL
from statsmodels.tsa.stattools import acovf

import imuforge
from imuforge.studies import methods
from imuforge.studies.methods.exporting import device_decisions
from support import made_up
from support.paths import ROOT

KMEANS = make_pipeline(StandardScaler(), methods.ClusterClassifier())


@pytest.fixture(scope="module")
def windows(recordings):
    return methods.cut_windows(recordings, 5, 2)


@pytest.mark.slow
def test_each_feature_agrees_with_an_oracle(windows, recordings):
    row, recording = len(windows) - 1, recordings[-1]
    x, y, _ = recording.samples[windows.starts[row] :][:125, :3].T.astype(float)
    z, found = stats.zscore(x), methods.describe(windows, list(methods.FEATURES)).iloc[row]
    stl, rolling = STL(z, period=25).fit(), pd.Series(z).rolling(25)
    sizes, hertz = np.abs(np.fft.rfft(x))[1:] * 2 / 125, np.arange(1, 63) / 5
    levels = pd.Series(pd.cut(x, 10, labels=False))
    expected = {
        "mean": x.mean(),
        "median": np.median(x),
        "min": x.min(),
        "max": x.max(),
        "range": np.ptp(x),
        "variance": x.var(),
        "std": x.std(),
        "rms": np.sqrt(np.mean(x**2)),
        "mad": stats.median_abs_deviation(x),
        "iqr": stats.iqr(x),
        "skew": stats.skew(x),
        "kurtosis": stats.kurtosis(x),
        "mean_abs_change": np.abs(np.diff(x)).mean(),
        "mean_crossing_rate": np.sum(z[1:] * z[:-1] < 0) / (124 / 25),
        "last": x[-1],
        "energy": np.mean(x**2),
        "harmonic_mean": stats.hmean(np.abs(x)),
        "autocorrelation_3": acovf(x, adjusted=True)[10],
        "peak_height_1": sizes.max(),
        "peak_at_1": hertz[sizes.argmax()],
        "peak_frequency": hertz[sizes.argmax()],
        "mean_frequency": np.average(hertz, weights=sizes**2),
        "spectral_centroid": np.average(hertz, weights=sizes),
        "spectral_entropy": stats.entropy(sizes**2, base=62),
        "trend_strength": max(0, 1 - stl.resid.var() / (stl.trend + stl.resid).var()),
        "seasonal_strength": max(0, 1 - stl.resid.var() / (stl.seasonal + stl.resid).var()),
        "crossing_points": np.count_nonzero(np.diff(x <= np.median(x))),
        "lumpiness": z.reshape(5, 25).var(axis=1).var(),
        "stability": z.reshape(5, 25).mean(axis=1).var(),
        "level_shift": rolling.mean().diff(25).abs().max(),
        "variance_change": rolling.var(ddof=0).diff(25).abs().max(),
        "flat_spots": (levels != levels.shift()).cumsum().value_counts().max(),
    }
    assert {re.sub(r"_\d+$", "", name) for name in expected} | {"correlation"} == set(methods.FEATURES)
    assert {name: found[f"{name}(wrist.acc.x)"] for name in expected} == pytest.approx(expected, rel=1e-4, abs=1e-6)
    assert found["correlation(wrist.acc.x, wrist.acc.y)"] == pytest.approx(np.corrcoef(x, y)[0, 1], rel=1e-4)


def test_a_still_sensor_has_finite_features():
    still = made_up.from_samples(lambda rng, label: np.zeros((100, 3)), ["a", "b"], subjects=["p1"])
    assert np.isfinite(methods.describe(methods.cut_windows(still, 2, 2), list(methods.FEATURES))).all(axis=None)


def test_a_short_last_window_is_kept_on_request_and_the_heart_rate_is_filled_forward(recordings):
    pulse = np.full(225, np.nan, dtype=np.float32)
    pulse[[3, 130]] = 60, 90
    short = [replace(each, samples=each.samples[:225], heart_rate_bpm=pulse) for each in recordings[:2]]
    assert len(methods.cut_windows(short, 5, 5)) == 2
    table = methods.describe(methods.cut_windows(short, 5, 5, least_s=4), ["mean"], heart_rate=True)
    assert list(table["mean(heart_rate)"][:2]) == [60, (5 * 60 + 95 * 90) / 100]
    assert table["mean(wrist.acc.x)"][1] == pytest.approx(short[0].samples[125:, 0].mean(), abs=1e-6)


def test_a_split_in_time_shares_no_sample(windows):
    (fold,) = methods.by_time(windows, 9)
    assert windows.starts[fold.train].max() + windows.length == 9 * 25 <= windows.starts[fold.test].min()


def test_a_file_that_repeats_the_left_out_person_is_not_trained_on(recordings):
    copy = replace(recordings[0], source="p3/rest/2.csv", subject="p3", samples=recordings[0].samples[10:])
    windows = methods.cut_windows([*recordings, copy], 4, 4)
    with pytest.warns(imuforge.DataWarning, match="p3/rest/2.csv repeats samples of p1/rest/1.csv"):
        folds = methods.by_person(windows)
    assert [len(windows) - len(fold.train) - len(fold.test) for fold in folds] == [4, 0, 5]


def test_a_random_split_leaks_where_leaving_people_out_does_not():
    """Each recording has a level of its own, which has nothing to do with its label."""
    people = [f"p{number}" for number in range(12)]
    noise = made_up.from_samples(lambda rng, _: rng.normal(rng.normal(0, 3, 3), 0.1, (300, 3)), "abcd", subjects=people)
    windows = methods.cut_windows(noise, 2, 2)
    scored = KNeighborsClassifier(1), methods.describe(windows, ["mean"]), windows.activities
    assert methods.accuracy(*scored, methods.at_random(windows, 1 / 3)) > 0.95
    assert methods.accuracy(*scored, methods.by_person(windows)) < 0.45


def test_precision_is_the_mean_probability_of_an_activity_in_its_clusters():
    table = pd.DataFrame({"clean": [0, 0, 0, 9, 9, 9.0], "mixed": [0, 0, 9, 9, 9, 9.0]})
    precision = methods.feature_precision(table, np.array(list("aaabbb")), [2])
    assert precision.to_numpy() == pytest.approx(np.array([[1, 1], [(1 + 1 + 1 / 4) / 3, 3 / 4]]))
    assert methods.best_features(precision, 1) == ["clean"]


def test_selection_drops_copies_constants_and_noise():
    rng, activities = np.random.default_rng(0), np.repeat(["a", "b"], 40)
    table = pd.DataFrame(rng.normal(size=(80, 5)), columns=list("vwxyz")).assign(flat=1.0)
    table = table.assign(telling=10.0 * (activities == "a") + rng.normal(size=80)).eval("copy = -2 * telling")
    assert (kept := methods.drop_correlated(table)) == [*"vwxyz", "telling"]
    assert methods.eliminate_features(table[kept], activities, trees=3) == ["telling"]


def test_the_second_stage_keeps_to_the_group_of_the_first():
    nearest, groups = KNeighborsClassifier(1), {"sit": "rest", "jog": "high", "run": "high"}
    fitted = methods.TwoStageClassifier(nearest, nearest, groups).fit([[0], [5], [9]], list(groups))
    assert list(fitted.predict([[1], [8]])) == ["sit", "run"]
    assert list(fitted.predict([[1], [8]], np.array(["high", "rest"]))) == ["jog", "sit"]


def test_the_search_finds_the_one_setting_that_works():
    table, classes = np.arange(60.0)[:, None], np.arange(60) // 6 % 2
    nearest = replace(methods.contenders()["kNN"], estimator=KNeighborsClassifier(), space={"n_neighbors": [9, 1, 11]})
    assert {methods.tune(nearest, table, classes, draws=1, seed=seed).n_neighbors for seed in range(3)} == {1}


def test_the_measures_of_error():
    costs, confusion = methods.cost_matrix([0, 0, 2]), [[9, 3, 1], [0, 9, 0], [0, 0, 9]]
    assert costs.tolist() == [[0, 1, 3], [1, 0, 3], [3, 3, 0]]
    assert methods.weighted_misclassification(confusion, costs) == 1.5
    assert methods.weighted_misclassification(np.eye(3), costs) == 0
    assert methods.misclassification_density(confusion) == pytest.approx(np.std([3, 1, 0, 0, 0, 0], ddof=1))


def test_the_filters():
    samples = np.random.default_rng(0).uniform(size=(1, 40))
    series = pd.Series(samples[0])
    assert methods.moving_average(samples, 5)[0, 2:-2] == pytest.approx(series.rolling(5).mean()[4:])
    assert methods.exponential_average(samples)[0] == pytest.approx(series.ewm(alpha=0.1, adjust=False).mean())
    assert methods.remove_outliers(np.array([[1, 2, 3, 90, 5, 6, 7.0]])).tolist() == [[1, 2, 3, 4, 5, 6, 7]]


@pytest.mark.parametrize("classes", [2, 3])
@pytest.mark.parametrize("estimator", [methods.ClusterClassifier(6), LogisticRegression()])
def test_an_exported_method_tells_an_unseen_person_s_activities_apart(windows, estimator, classes):
    windows = windows.take(windows.corpus.index.classes < classes)
    columns = [f"std(wrist.acc.{axis})" for axis in "xyz"]
    fold = methods.by_person(windows)[0]
    model = methods.to_device(estimator, windows, columns, fold.train)
    assert [sensor.name for sensor in model.inputs.sensors] == ["wrist.acc"]
    assert list(device_decisions(model, windows, fold.test)) == list(windows.activities[fold.test])


def test_what_no_device_can_run_is_refused(windows):
    with pytest.raises(imuforge.ImuforgeError, match=r"lumpiness\(wrist.acc.x\) stays on the host"):
        methods.to_device(LogisticRegression(), windows, ["lumpiness(wrist.acc.x)"])
    with pytest.raises(imuforge.ImuforgeError, match="only a ClusterClassifier or a LogisticRegression"):
        methods.to_device(KMEANS, windows, ["mean(wrist.acc.x)"])


@pytest.mark.slow
def test_kmeans_reaches_its_published_figure_on_dsa(public_data):
    windows = methods.cut_windows(imuforge.read_recordings(public_data("dsa"), subjects=["p5"]), 4, 1, sensors=["T"])
    table = methods.describe(windows, ["mean", "std"])
    assert methods.accuracy(KMEANS, table, windows.activities, methods.by_time(windows, 60)) > 0.8


def test_the_page_names_every_method_and_its_example_runs(tmp_path, monkeypatch, recordings):
    text = (ROOT / "docs/guides/studies.md").read_text("utf-8")
    assert [name for name in methods.__all__ if not re.search(rf"`{name}\b", text)] == []
    made_up.write_tree(tmp_path / "recordings", recordings)
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", text, re.DOTALL)[1], {})
    assert (tmp_path / "src/har.c").exists()
