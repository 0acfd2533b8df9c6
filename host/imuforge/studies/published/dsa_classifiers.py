"""A comparison of classifiers on DSA's 9,120 segments."""

import time
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.linear_model import LogisticRegression

from ...learning.data.folds import Fold
from ...recordings.formats.dsa import ACTIVITIES
from ...report import page
from .. import methods, plots
from ..datasets import read_dsa, wrong_data
from ..integer_models import IntegerModels
from ..job import Draft, Result, StudyJob
from ..methods.classifiers import Contender
from ..methods.folds import pooled_accuracy, stratified_rows, tested_rows
from ..methods.windows import Names
from .sections import dsa_classifiers as sections

NEEDS = ("xgboost", "statsmodels")
FEATURES = ("min", "max", "mean", "skew", "kurtosis", "peak_height", "peak_at", "autocorrelation")
FURTHER = (
    *("spectral_entropy", "trend_strength", "seasonal_strength", "crossing_points", "lumpiness", "stability"),
    *("level_shift", "variance_change", "flat_spots"),
)
COMPONENTS = 30
SEARCH_ROWS = 1520
GROUPS = dict(zip(ACTIVITIES, [0] * 4 + [1] * 7 + [2] * 8, strict=True))
STACK = "stacked ensemble"
PUBLISHED = {
    "logistic regression": 0.988,
    "random forest": 0.990,
    "extra trees": 0.989,
    "XGBoost": 0.993,
    "neural network": 0.988,
    "kNN": 0.990,
    STACK: 0.993,
}

PROTOCOL = [
    "Same protocol: a random two thirds of the five-second segments train, and the rest test. It leaks, because "
    "every test segment has neighbours from the same recording in training. Settings come from a random and then a "
    "grid search, with 5-fold cross-validation on a quarter of the training segments.",
    "Unlike the study, all but the forests first keep the features with the highest F statistic in their training "
    "segments, unless they work on principal components.",
    "Leak-free: each person is left out in turn. The settings are the defaults, since the search saw everyone. A "
    "file that repeats the left-out person's samples is left out too: in DSA, p8's rowing and jumping are p4's.",
    "Leaving people out, the study fell to 30-62%, and Barshan's published figure is 91.0%. XGBoost's published "
    "figure is the top of a range from 99.0%.",
    "Zeros that pad a segment give its label away, so they are cut, and such a segment has 4 s. The integer models "
    "see the first 4 s of every segment.",
]


def run(job: StudyJob, draft: Draft) -> None:
    recordings = read_dsa(job, draft, ["p1", "p2"])
    sensors = ["T.acc", "RL.mag"] if job.quick else []
    windows = methods.cut_windows(recordings, 5, 5, least_s=4, sensors=sensors, reporter=job.reporter)
    windows = windows.take(windows.elapsed_s < 30) if job.quick else windows
    segments = pd.crosstab(windows.subjects, windows.activities)
    if len(segments) < 2 or segments.min(axis=None) < 6 or segments.sum(axis=1).min() < 2 * COMPONENTS:
        raise wrong_data(job, "dsa", "these recordings have too few people, or too little of each")
    activities, labels = windows.activities, plots.in_order(ACTIVITIES, windows.activities)
    table = methods.describe(windows, FEATURES, workers=job.workers)
    extended = table.join(methods.describe(windows, FURTHER, workers=job.workers))
    split, people = methods.at_random(windows, 1 / 3, job.seed), methods.by_person(windows, reporter=job.reporter)

    trees = 6 if job.quick else 100
    plain = methods.contenders(trees=trees, seed=job.seed)
    reduced = methods.contenders(components=COMPONENTS, trees=trees, seed=job.seed)
    searched = stratified_rows(split[0].train, activities, SEARCH_ROWS)
    further = {name: plain[name] for name in ("logistic regression", "extra trees")[: 1 if job.quick else 2]}
    variants = {
        "": (table, plain),
        f", {COMPONENTS} components": (table, {"kNN": reduced["kNN"]} if job.quick else reduced),
        ", further features": (extended, further),
    }
    trials, settings = {}, {}
    for variant, (features, contenders) in variants.items():
        values = features.to_numpy()
        tuned = _tune(job, contenders, values[searched], activities[searched], variant)
        defaults = {name: contender.estimator for name, contender in contenders.items()}
        if len(contenders) == len(plain):
            tuned[STACK], defaults[STACK] = methods.stack(tuned), methods.stack(defaults)
        for name in tuned:
            attempts = [(tuned[name], split[0]), *((defaults[name], fold) for fold in people)]
            own = trials[name + variant] = list(
                job.workers.map(_fit_and_time, (values, activities), attempts, name + variant)
            )
            measured = pooled_accuracy([own[0].decided], activities, split)
            leak_free = pooled_accuracy([trial.decided for trial in own[1:]], activities, people)
            draft.results.append(Result(name + variant, measured, PUBLISHED.get(name + variant), leak_free))
            found = tuned[name].get_params()
            space = contenders[name].space if name in contenders else {}
            settings[name + variant] = ", ".join(f"{key.partition('__')[2]} {found[key]}" for key in space)

    integer = IntegerModels(job, draft, windows, split, people)
    logistic = LogisticRegression(tol=3e-4, max_iter=1000)
    integer.add_exported("logistic regression", "logistic.json", logistic, methods.on_device(table))
    integer.add_own()

    truth, unseen = activities[split[0].test], activities[tested_rows(people)]
    at_random, left_out = trials[STACK][0].decided, np.concatenate([trial.decided for trial in trials[STACK][1:]])
    counts = f"{len(table):,} segments have {table.shape[1]:,} features, or {extended.shape[1]:,} with the further."
    errors = [
        sections.metrics({name: own[0] for name, own in trials.items()}, truth, labels, GROUPS),
        page.collapsible(
            "The settings that the search chose", [page.table(["Classifier", "Settings"], settings.items())]
        ),
        plots.confusion("The stacked ensemble, on the random split.", truth, at_random, labels),
        plots.confusion("The stacked ensemble, on people that it never saw.", unseen, left_out, labels),
    ]
    maps = sections.embeddings(job, table, activities, labels, COMPONENTS)
    draft.protocol = PROTOCOL
    draft.sections = [
        page.Section("Features", [page.text(counts), plots.features(FEATURES + FURTHER), *maps]),
        page.Section("Errors and time", errors),
        sections.importance(pd.Series(trials["random forest"][0].importance, table.columns)),
    ]


def _tune(
    job: StudyJob, contenders: dict[str, Contender], values: Any, activities: Names, variant: str
) -> dict[str, Any]:
    draws, folds = (1, 2) if job.quick else (3, 5)
    classes = np.unique(activities, return_inverse=True)[1]

    def tune(_: None, contender: Contender) -> Any:
        return methods.tune(contender, values, classes, draws=draws, folds=folds, seed=job.seed)

    best = job.workers.map(tune, None, list(contenders.values()), f"Searching for settings{variant}")
    return dict(zip(contenders, best, strict=True))


def _fit_and_time(shared: tuple[Any, Names], attempt: tuple[Any, Fold]) -> sections.Trial:
    (values, activities), (estimator, fold) = shared, attempt
    names, classes = np.unique(activities[fold.train], return_inverse=True)
    began = time.thread_time()
    fitted = clone(estimator).fit(values[fold.train], classes)
    trained = time.thread_time()
    decided = names[fitted.predict(values[fold.test])]
    model = getattr(fitted, "named_steps", {}).get("model")
    return sections.Trial(
        decided, trained - began, time.thread_time() - trained, getattr(model, "feature_importances_", None)
    )
