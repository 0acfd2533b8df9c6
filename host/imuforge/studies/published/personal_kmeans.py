"""Politecnico di Torino, ICT for Health, laboratory 4 (2023): K-Means on one person of DSA."""

import numpy as np
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from imuforge_codegen.errors import ImuforgeError

from ...recordings.formats.dsa import ACTIVITIES, SENSORS
from ...recordings.recording import Recording
from ...report import page
from ...reporter import some
from .. import plots
from ..datasets import read_dsa
from ..integer_models import IntegerModels
from ..job import Draft, Result, StudyJob
from ..methods import ClusterClassifier, accuracy, by_time, cut_windows, describe, drop_sensors
from ..methods.features import columns_of
from ..methods.windows import Windows
from .sections import personal_kmeans as sections

NEEDS = ()
FEATURES = ("mean", "std")
SLICE_S, SLICES, MOST_SLICES = 5, 12, 30
TRAIN_S = SLICES * SLICE_S
TORSO = ["T"]

PROTOCOL = [
    "After Politecnico di Torino, ICT for Health, laboratory 4 (2023), whose figure is given as about 0.8.",
    "The features are the rolling 4 s mean and standard deviation of each channel, standardised, once a second. "
    "K-Means has a cluster for each activity, started at its mean, and a cluster takes its commonest activity.",
    f"The first {SLICES} five-second slices of each activity train, and the later ones test. No window spans the two "
    "and sensors are dropped by validation within the first, so the protocol does not leak. These are figures for "
    "the same person, minutes later, and not for anyone else.",
]


def run(job: StudyJob, draft: Draft) -> None:
    subject = f"p{(job.subject or '5').removeprefix('p')}"
    recordings = read_dsa(job, draft, [subject])
    people = sorted({str(recording.subject) for recording in recordings})
    if subject not in people:
        raise ImuforgeError(f"there is no subject {subject!r}; give --subject one of {some(people, 8)}")
    windows = _windows(job, recordings, subject)
    table, activities = describe(windows, FEATURES), windows.activities
    kmeans = make_pipeline(StandardScaler(), ClusterClassifier())
    split = by_time(windows, TRAIN_S)

    validation = by_time(windows, TRAIN_S * 2 / 3, (TRAIN_S * 2 / 3, TRAIN_S))
    offered = columns_of(table, ["T", "RL"]) if job.quick else table.columns
    steps = drop_sensors(kmeans, table[offered], activities, validation)
    sets = {"torso only": TORSO, "all sensors": [sensor.name for sensor in SENSORS], "after dropping": steps[-1][0]}
    tables = {name: table[columns_of(table, sensors)] for name, sensors in sets.items()}
    for name, own in tables.items():
        score = accuracy(kmeans, own, activities, split)
        draft.results.append(Result(f"K-Means, {name}", score, 0.8 if sets[name] == TORSO else None, score))

    everyone = {}
    for person in job.reporter.track(people, "Repeating for each person"):
        theirs = _windows(job, recordings, person, TORSO)
        everyone[person] = accuracy(kmeans, describe(theirs, FEATURES), theirs.activities, by_time(theirs, TRAIN_S))
    mean = float(np.mean(list(everyone.values())))
    draft.results.append(Result("K-Means, torso only, mean of everyone", mean, None, mean))

    integer = IntegerModels(job, draft, _windows(job, recordings, subject, TORSO), split)
    integer.add_exported("K-Means, torso only", "kmeans.json", ClusterClassifier(), list(tables["torso only"]))
    integer.add_own(", torso only")

    slices = (2, SLICES) if job.quick else (1, 2, 4, 6, 8, SLICES, 16, 20, 25, MOST_SLICES)
    later = [by_time(windows, count * SLICE_S, (slices[-1] * SLICE_S, np.inf)) for count in slices]
    curves = {name: [100 * accuracy(kmeans, own, activities, each) for each in later] for name, own in tables.items()}

    labels = plots.in_order(ACTIVITIES, activities)
    fitted = kmeans.fit(tables["torso only"].iloc[split[0].train], activities[split[0].train])
    draft.protocol = [f"The subject is {subject}.", *PROTOCOL]
    signals = plots.time_series("Ten seconds of each activity.", plots.longest(windows.recordings, labels), SENSORS[0])
    draft.sections = [
        page.Section("Signals", [signals, plots.features(FEATURES)]),
        sections.centroids(fitted, tables["torso only"].iloc[split[0].train], activities[split[0].train], labels),
        sections.errors(fitted.predict(tables["torso only"]), windows, split[0], labels),
        sections.choices(steps, curves, [count * SLICE_S for count in slices], everyone),
    ]


def _windows(job: StudyJob, recordings: list[Recording], subject: str, sensors: list[str] | None = None) -> Windows:
    own = [recording for recording in recordings if recording.subject == subject]
    return cut_windows(own, 4, 1, sensors=sensors or (), reporter=job.reporter)
