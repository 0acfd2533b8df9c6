"""Walking or jumping, from a phone's accelerometer as phyphox records it."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from sklearn.linear_model import LogisticRegression

from imuforge_codegen.errors import ImuforgeError

from ...files import temporary_folder
from ...learning.data.folds import Fold
from ...recordings.importing import import_recordings
from ...recordings.reading import as_recordings
from ...recordings.recording import Floats
from ...report import page
from ...reporter import Collector, some
from .. import methods, plots
from ..integer_models import IntegerModels
from ..job import Draft, Result, StudyJob
from ..methods.folds import pooled_accuracy, tested_rows
from ..methods.windows import Names, Windows
from .sections import walk_jump as sections

NEEDS = ("imblearn",)
FEATURES = (
    *("max", "min", "range", "mean", "median", "variance", "std", "skew", "kurtosis", "rms"),
    *("mean_abs_change", "mean_crossing_rate"),
)
LABELS = ["walking", "jumping"]
WINDOW_S, RATE_HZ, TEST_SHARE, SPLITS = 5, 100, 0.1, 10
FILTERS: dict[str, Callable[[Floats], Floats]] = {
    **{f"moving average of {width}": partial(methods.moving_average, width=width) for width in (5, 50, 100)},
    "exponential, 0.1": methods.exponential_average,
}

CAVEAT = "The published figures are from the study's authors' own recordings. These are other people's."
PROTOCOL = [
    "Each 5 s window at 100 Hz, of three axes and their magnitude, is filtered, and samples beyond 2 interquartile "
    "ranges are interpolated over. SMOTE with 4 neighbours, standard scaling and logistic regression follow. A "
    "5-fold grid search settles C, the solver and the filter.",
    "Same protocol: a random tenth of the windows test, and the figures are the mean of several such splits. It "
    "leaks, because every test window has neighbours from the same recording in training, and SMOTE comes before "
    "the validation folds are cut.",
    "Leak-free: each person is left out in turn, and SMOTE runs inside each fold.",
    "The filters and the removal of outliers stay on the host: the exported model works on the samples as they come.",
]


def run(job: StudyJob, draft: Draft) -> None:
    windows = _read(job)
    activities = windows.activities
    splits = [methods.at_random(windows, TEST_SHARE, job.seed + n)[0] for n in range(1 if job.quick else SPLITS)]
    people = methods.by_person(windows, reporter=job.reporter)
    cleaners = {name: partial(_clean, smooth) for name, smooth in FILTERS.items()}
    tables = {
        name: methods.describe(windows, FEATURES, magnitudes=True, clean=clean, workers=job.workers)
        for name, clean in cleaners.items()
    }

    def search(leaky: bool, fold: Fold) -> tuple[pd.Series, Names, Any]:
        fit = partial(methods.balanced_logistic, leaky=leaky, seed=job.seed)
        fit = partial(fit, strengths=(1,), folds=2) if job.quick else fit
        fits = {name: fit(table.to_numpy()[fold.train], activities[fold.train]) for name, table in tables.items()}
        scores = pd.Series({name: each.best_score_ for name, each in fits.items()})
        best = scores.idxmax()
        return scores, fits[best].predict(tables[best].to_numpy()[fold.test]), fits[best].best_estimator_["model"]

    validated, decided, best = zip(*job.workers.map(search, True, splits, "Searching, at random"), strict=True)
    unseen = [predicted for _, predicted, _ in job.workers.map(search, False, people, "Searching, by person")]
    leak_free = pooled_accuracy(unseen, activities, people)
    draft.results += [
        Result("logistic regression, validation", float(np.mean([each.max() for each in validated])), 0.815, leak_free),
        Result("logistic regression, test", pooled_accuracy(list(decided), activities, splits), 0.889, leak_free),
    ]

    # The search saw people whom the leak-free folds leave out, so the export keeps the default C.
    integer = IntegerModels(job, draft, windows, splits, people)
    model = integer.add_exported(
        "logistic regression", "logistic.json", LogisticRegression(max_iter=1000), list(next(iter(tables.values())))
    )
    integer.add_own()

    draft.caveats.append(CAVEAT)
    draft.protocol = PROTOCOL
    draft.files["windows.h5"] = _store(windows, splits[0])
    truth, who = activities[tested_rows(people)], windows.subjects[tested_rows(people)]
    predicted, names = np.concatenate(unseen), np.unique(who).tolist()
    by_person = {"": plots.percent_right(truth, predicted, who, names)}
    by_filter = {"": 100 * pd.concat(validated, axis=1).mean(axis=1)}
    errors = [
        plots.bars("Validation with each filter.", list(FILTERS), by_filter, "Accuracy, %"),
        page.text(f"On the first split the search chose C = {best[0].C:g} and {best[0].solver}."),
        plots.confusion("The random splits.", activities[tested_rows(splits)], np.concatenate(decided), LABELS),
        plots.confusion("People left out.", truth, predicted, LABELS),
        plots.bars("Each person, left out.", names, by_person, "Accuracy, %"),
    ]
    draft.sections = [
        sections.signals(windows, LABELS, cleaners, FEATURES),
        page.Section("Errors", errors),
        sections.labelled(model, windows, LABELS, draft),
    ]


def _read(job: StudyJob) -> Windows:
    recordings = [
        replace(recording, label=label)
        for recording in as_recordings(job.data, reporter=job.reporter)
        for label in LABELS
        if str(recording.label).lower() in (label, label.removesuffix("ing"))
    ]
    sensors = Counter(s.name for each in recordings for s in each.sensors if s.kind in ("acc", "linacc"))
    sensor = max(sensors, key=sensors.__getitem__, default="")
    kept = [each for each in recordings if sensor in (s.name for s in each.sensors)]
    if len({each.label for each in kept}) < 2 or len({each.subject for each in kept}) < 2:
        raise ImuforgeError(
            "walk-jump needs two people or more, walking and jumping; export each recording of acceleration from "
            "phyphox as CSV, into <subject>/walking/ or <subject>/jumping/"
        )
    if others := [each.source for each in recordings if each not in kept]:
        job.reporter.warn(f"studied {sensor}, and left out the recordings without it: {some(others)}")
    windows = methods.cut_windows(kept, WINDOW_S, WINDOW_S, sensors=[sensor], rate_hz=RATE_HZ, reporter=job.reporter)
    return windows.take(windows.elapsed_s < 100) if job.quick else windows


def _clean(smooth: Callable[[Floats], Floats], samples: Floats) -> Floats:
    return methods.remove_outliers(smooth(samples))


def _store(windows: Windows, fold: Fold) -> bytes:
    """Each window as a recording of its person, assigned to training or to the test."""
    cut = []
    for row, (run, start) in enumerate(zip(windows.corpus.index.runs, windows.starts, strict=True)):
        whole = windows.recordings[run]
        samples, start_s = whole.samples[start : start + windows.length], whole.start_s + start / windows.rate_hz
        part: Any = "test" if row in fold.test else "train"
        cut.append(replace(whole, samples=samples, start_s=start_s, heart_rate_bpm=None, assignment=part))
    with temporary_folder() as folder:
        return import_recordings(folder / "windows.h5", cut, reporter=Collector()).store.read_bytes()
