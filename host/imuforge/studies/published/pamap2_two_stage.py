"""PAMAP2's eighteen activities: first the intensity, then the activity within it."""

from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LinearRegression
from sklearn.metrics import r2_score
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import LinearSVC

from imuforge_codegen.arrays import Ints

from ...learning.data.folds import Fold
from ...report import page
from .. import methods, plots
from ..datasets import read_pamap2, wrong_data
from ..integer_models import IntegerModels
from ..job import Draft, Result, StudyJob
from ..methods.features import HEART_RATE
from ..methods.folds import fit_predict, tested_rows
from ..methods.windows import Names, Windows
from .sections import pamap2_two_stage as sections

NEEDS = ()
FEATURES = (
    *("mean", "range", "max", "min", "std", "mad", "iqr", "skew", "kurtosis", "harmonic_mean"),
    *("mean_frequency", "peak_frequency", "energy", "correlation"),
)
INTENSITIES = {
    "rest": ("lying", "sitting", "watching TV"),
    "low": ("standing", "walking", "computer work", "driving", "ironing", "folding laundry"),
    "medium": ("Nordic walking", "ascending stairs", "descending stairs", "vacuuming", "house cleaning"),
    "high": ("running", "cycling", "soccer", "rope jumping"),
}
INTENSITY = {activity: intensity for intensity, activities in INTENSITIES.items() for activity in activities}
WINDOW_S, OVERLAPS, MAIN = 5, (30, 50, 70), 50
FOREST, ALONE = "random forest", "intensity alone"
BOTH, FIRST = f"{FOREST}, then {FOREST}", f"{FOREST}, {ALONE}"

PROTOCOL = [
    f"The table is for a random forest at both stages, on 5 s windows that overlap by {MAIN}%. The other classifiers "
    "and overlaps follow.",
    "Same protocol: features that correlate above 0.8 are dropped and RFECV thins the rest, on all the windows, before "
    "any split. That leaks. So does the split within each subject, a random 30% of overlapping windows.",
    "Leak-free: each person is left out in turn, and features are selected without them.",
    "Within subjects, the study fits a model to each person. imuforge fits one to all their training windows.",
    "The study gives two values of R² for the heart rate, which are taken here to be for training and for test, on a "
    "random split.",
]


def run(job: StudyJob, draft: Draft) -> None:
    recordings = read_pamap2(job, draft, INTENSITY, ())
    if len({recording.subject for recording in recordings}) < 2:
        raise wrong_data(job, "pamap2", "these recordings are of one person")
    if len(activities := {recording.label for recording in recordings}) < len(INTENSITY):
        draft.caveats.append(
            f"The study had 18 activities, and these recordings have {len(activities)}: add Optional/."
        )
    if job.quick:
        few = sorted({str(recording.subject) for recording in recordings})[:2]
        recordings = [recording for recording in recordings if recording.subject in few]

    by_overlap = {}
    for overlap in (MAIN,) if job.quick else OVERLAPS:
        step_s, sensors = WINDOW_S * (100 - overlap) / 100, ["hand.acc", "chest.acc"] if job.quick else []
        windows = methods.cut_windows(recordings, WINDOW_S, step_s, sensors=sensors, reporter=job.reporter)
        windows = windows.take(windows.elapsed_s < 30) if job.quick else windows
        table = methods.describe(windows, FEATURES, workers=job.workers)
        kept = _select(job, table, windows.activities, np.arange(len(windows)))
        within = methods.at_random(windows, 0.3, job.seed, each_person=True)
        people = methods.by_person(windows, reporter=job.reporter)
        compare = partial(_compare, job, table, windows.activities)
        trials = {"within subject": compare(within, kept), "leaving one out": compare(people, kept)}
        if overlap == MAIN:
            trials["leak-free"] = compare(people, None)
            _add_results(draft, trials)
            unseen = trials["leak-free"]
            errors = sections.errors(windows, tested_rows(people), unseen[FIRST], unseen[BOTH], INTENSITY)
            heart_rate = _heart_rate(job, draft, windows, table, people)
            pooled = Fold("everyone's split", np.sort(np.hstack([fold.train for fold in within])), tested_rows(within))
            IntegerModels(job, draft, windows, [pooled], people).add_own(", within subject")
            features = page.collapsible(f"The {len(kept)} features kept", [page.bullets(kept)])
        for name, decided in trials.items():
            by_overlap[f"{overlap}% overlap, {name}"] = _scores(decided)

    draft.protocol = PROTOCOL
    caption = "Accuracy, %, with each classifier for the intensity and then each for the activity."
    scores = plots.table(caption, 100 * pd.DataFrame(by_overlap), "Stages", ".1f")
    draft.sections = [
        page.Section("Classifiers and overlaps", [scores]),
        errors,
        page.Section("Features", [plots.features(FEATURES), features]),
        heart_rate,
    ]


def _select(job: StudyJob, table: pd.DataFrame, activities: Names, rows: Ints) -> list[str]:
    known = table.iloc[rows]
    return methods.eliminate_features(
        known[methods.drop_correlated(known)], activities[rows], job.seed, 3 if job.quick else 25
    )


def _compare(
    job: StudyJob, table: pd.DataFrame, activities: Names, folds: list[Fold], kept: list[str] | None
) -> pd.DataFrame:
    """The truth and each pair of classifiers' decisions. With no features `kept`, each fold selects its own."""
    classifiers = {
        FOREST: RandomForestClassifier(5 if job.quick else 50, random_state=job.seed),
        "linear SVM": make_pipeline(StandardScaler(), LinearSVC(C=0.1, tol=1e-3, dual=False)),
        "kNN": make_pipeline(StandardScaler(), KNeighborsClassifier(3, weights="distance")),
    }

    def attempt(_: None, fold: Fold) -> pd.DataFrame:
        values = table[kept or _select(job, table, activities, fold.train)].to_numpy()
        fits = {
            name: methods.TwoStageClassifier(each, each, INTENSITY).fit(values[fold.train], activities[fold.train])
            for name, each in classifiers.items()
        }
        groups = {name: fit.predict_group(values[fold.test]) for name, fit in fits.items()}
        pairs = {f"{a}, then {b}": fits[b].predict(values[fold.test], groups[a]) for a, b in product(fits, fits)}
        alone = {f"{name}, {ALONE}": decided for name, decided in groups.items()}
        return pd.DataFrame({"truth": activities[fold.test], **pairs, **alone})

    return pd.concat(job.workers.map(attempt, None, folds, "Comparing classifiers"), ignore_index=True)


def _scores(decided: pd.DataFrame) -> pd.Series:
    truth, intensity = decided["truth"], decided["truth"].map(INTENSITY)
    return pd.Series(
        {name: (decided[name] == (intensity if ALONE in name else truth)).mean() for name in decided.columns[1:]}
    )


def _add_results(draft: Draft, trials: dict[str, pd.DataFrame]) -> None:
    own, left_out, leak_free = map(_scores, trials.values())
    draft.results += [
        Result("two stages, within subject", float(own[BOTH]), 0.987, float(leak_free[BOTH])),
        Result("two stages, leaving one out", float(left_out[BOTH]), 0.7593, float(leak_free[BOTH])),
        Result(f"{ALONE}, leaving one out", float(left_out[FIRST]), 0.764, float(leak_free[FIRST])),
    ]


def _heart_rate(job: StudyJob, draft: Draft, windows: Windows, table: pd.DataFrame, people: list[Fold]) -> page.Section:
    heart_rates = methods.describe(windows, ["mean"], heart_rate=True)[f"mean({HEART_RATE})"].to_numpy()
    intensity = pd.get_dummies([INTENSITY[name] for name in windows.activities])
    (split,) = methods.at_random(windows, 0.3, job.seed)

    def estimate(fold: Fold, columns: list[str]) -> Any:
        known = table[columns].join(intensity).astype(float)
        return fit_predict(make_pipeline(StandardScaler(), LinearRegression()), known, heart_rates, fold)

    unseen = np.concatenate([estimate(fold, methods.drop_correlated(table.iloc[fold.train])) for fold in people])
    true, uncorrelated = heart_rates[tested_rows(people)], methods.drop_correlated(table)
    for name, rows, published in (("training", split.train, 0.83), ("test", split.test, 0.82)):
        score = float(r2_score(heart_rates[rows], estimate(Fold(name, split.train, rows), uncorrelated)))
        leak_free = float(r2_score(true, unseen)) if name == "test" else None
        draft.results.append(Result(f"heart rate, {name}", score, published, leak_free, "R²"))
    return sections.heart_rate(true, unseen)
