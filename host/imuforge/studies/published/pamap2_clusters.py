"""PAMAP2's twelve protocol activities: features chosen by clustering, then K-Means and logistic regression."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.decomposition import PCA
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import f1_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from ...learning.data.folds import Fold
from ...report import page
from .. import methods, plots
from ..datasets import read_pamap2, wrong_data
from ..integer_models import IntegerModels
from ..job import Draft, Result, StudyJob
from ..methods.folds import fit_predict
from .sections import pamap2_clusters as sections
from .sections.pamap2_exploration import explore, hypotheses, readings

NEEDS = ("statsmodels",)
FEATURES = ("mean", "median", "variance", "spectral_centroid", "last")
TRAINING, VALIDATION, TEST = ("101", "103", "104", "105"), ("102", "106"), ("107", "108")
INTENSITIES = {
    "light": ("lying", "sitting", "standing", "ironing"),
    "moderate": ("vacuuming", "descending stairs", "walking", "Nordic walking", "cycling"),
    "intense": ("ascending stairs", "running", "rope jumping"),
}
INTENSITY = {activity: intensity for intensity, activities in INTENSITIES.items() for activity in activities}

PROTOCOL = [
    "Subjects 101, 103, 104 and 105 train, 102 and 106 validate, and 107 and 108 test. Windows have 256 samples and "
    "are 100 apart. Features are standardised.",
    "Features and the number of clusters are chosen on the training subjects, so those figures do not leak. The "
    "validation subjects choose logistic regression's C, so beside its validation figure stands its test figure.",
    "The tests are on the test subjects, and count every sample as independent, which samples at 100 Hz are not. "
    "Their leak-free form counts one mean for each person and activity.",
    "The heart rate is filled forward. Unlike the study, imuforge interpolates an IMU's gaps of up to 0.1 s, cuts at "
    "longer ones, and does not read the temperatures. An exported model has no heart rate to go by.",
]


def run(job: StudyJob, draft: Draft) -> None:
    everyone = TRAINING + VALIDATION + TEST
    recordings = [each for each in read_pamap2(job, draft, INTENSITY, everyone) if each.subject in everyone]
    sensors = ["hand.acc", "chest.acc"] if job.quick else []
    windows = methods.cut_windows(recordings, 2.56, 1, sensors=sensors, reporter=job.reporter)
    windows = windows.take(windows.elapsed_s < 20) if job.quick else windows
    activities, labels = windows.activities, plots.in_order(list(INTENSITY), windows.activities)
    train, *held = (np.flatnonzero(np.isin(windows.subjects, part)) for part in (TRAINING, VALIDATION, TEST))
    validation, test = (Fold(name, train, rows) for name, rows in zip(("validation", "test"), held, strict=True))
    for part in (train, *held):
        if "lying" not in activities[part] or len({INTENSITY[name] for name in activities[part]}) < len(INTENSITIES):
            raise wrong_data(job, "pamap2", "these recordings lack some of its activities")

    exploration = explore(readings(windows, TRAINING, INTENSITY), windows, labels, list(INTENSITIES))
    tests = hypotheses(readings(windows, TEST, INTENSITY), draft)

    table = methods.describe(windows, FEATURES, heart_rate=True, workers=job.workers)
    alone, together = ([12], [12, 17]) if job.quick else (list(range(12, 112, 20)), list(range(12, 100, 5)))
    precision = methods.feature_precision(table.iloc[train], activities[train], alone, job.seed, workers=job.workers)
    best = table[methods.best_features(precision)]
    v_measures = methods.v_measures(
        StandardScaler().fit_transform(best.iloc[train]), activities[train], together, job.seed
    )
    kmeans = methods.ClusterClassifier(int(v_measures.idxmax()), job.seed)
    draft.results += [
        Result("features kept", best.shape[1], 31, metric="count"),
        Result("clusters", int(v_measures.idxmax()), 52, metric="count"),
    ]

    decided = np.empty_like(activities)
    for fold, published in ((validation, 0.719), (test, 0.615)):
        decided[fold.test] = fit_predict(make_pipeline(StandardScaler(), kmeans), best, activities, fold)
        score = float(np.mean(decided[fold.test] == activities[fold.test]))
        draft.results.append(Result(f"K-Means, {fold.name}", score, published, score))

    logistic = _logistic(job, best, activities, validation)
    validated, tested = (methods.accuracy(logistic, best, activities, [fold]) for fold in (validation, test))
    draft.results.append(Result("logistic regression, validation", validated, 0.654, tested))

    lying, lying_features = activities == "lying", table[precision["lying"].nlargest(4).index]
    detector = _logistic(job, lying_features, lying, validation)
    validated, tested = (methods.accuracy(detector, lying_features, lying, [fold]) for fold in (validation, test))
    f1 = float(f1_score(lying[test.test], fit_predict(detector, lying_features, lying, test)))
    draft.results += [
        Result("lying or not, validation", validated, 0.994, tested),
        Result("lying or not, test", tested, 0.99, tested),
        Result("lying or not, test", f1, 0.97, f1, metric="F1"),
    ]

    integer = IntegerModels(job, draft, windows, [test])
    columns = methods.best_features(precision.loc[methods.on_device(table)])
    integer.add_exported("K-Means, test", "kmeans.json", kmeans, columns)
    integer.add_exported("logistic regression, test", "logistic.json", logistic[-1], columns)
    integer.add_own(", test")

    draft.protocol = PROTOCOL
    errors = [
        plots.confusion(f"K-Means, {fold.name}.", activities[fold.test], decided[fold.test], labels)
        for fold in (validation, test)
    ]
    draft.sections = [
        exploration,
        tests,
        sections.selection(FEATURES, precision[plots.in_order(labels, activities[train])], v_measures),
        page.Section("Errors", errors),
        sections.time_spent(windows, decided, labels, VALIDATION + TEST),
    ]


def _logistic(job: StudyJob, table: pd.DataFrame, targets: Any, validation: Fold) -> Any:
    """Logistic regression on 99% of the variance, with the C that validates best."""
    strengths = (1,) if job.quick else (0.5, 1, 2, 5, 10)
    tried = [make_pipeline(StandardScaler(), PCA(0.99), LogisticRegression(C=c, max_iter=1000)) for c in strengths]
    return max(tried, key=lambda each: methods.accuracy(each, table, targets, [validation]))
