"""The sections of the report of `personal-kmeans`."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from ....learning.data.folds import Fold
from ....report import page
from ....report.style import DIVERGING
from ... import plots
from ...methods.windows import Names, Windows


def centroids(fitted: Any, trained_on: pd.DataFrame, activities: Names, labels: list[str]) -> page.Section:
    kmeans, points = fitted[-1], fitted[0].transform(trained_on)
    stands_for = kmeans.classes_[kmeans.probabilities_.argmax(axis=1)]
    order = np.argsort([labels.index(name) for name in stands_for], kind="stable")
    names, places = stands_for[order].tolist(), kmeans.centroids_[order]
    apart = cdist(places, places)
    # A cluster may hold two activities, or half of one, so each activity is measured about its own mean.
    means = np.array([points[activities == label].mean(axis=0) for label in labels])
    nearest = np.sort(cdist(means, means))[:, 1]
    spread = np.sqrt([points[activities == label].var(axis=0).sum() for label in labels])
    unit, reach = "Standard deviations", np.abs(places).max()
    blocks = [
        plots.heatmap(
            "Each centroid, under the activity that it stands for.",
            pd.DataFrame(places, names, trained_on.columns),
            unit,
            limits=(-reach, reach),
            colours=DIVERGING,
            written=None,
        ),
        plots.heatmap("Distances between centroids.", pd.DataFrame(apart, names, names), unit, written=None),
        plots.bars(
            "Here an activity's centroid is its mean. If its spread is the longer bar, it cannot be told apart.",
            labels,
            {"Distance to the nearest other centroid": nearest, "Spread: RMS distance to its own": spread},
            unit,
        ),
        page.text(f"Spread is the larger for: {', '.join(np.array(labels)[spread > nearest]) or 'none'}."),
    ]
    if lost := [label for label in labels if label not in names]:
        blocks.append(page.note(f"No cluster stands for {', '.join(lost)}, so that is never decided."))
    return page.Section("Centroids, torso only", blocks)


def errors(decided: Any, windows: Windows, fold: Fold, labels: list[str]) -> page.Section:
    parts = {"Training": fold.train, "Test": fold.test}
    both = {name: (windows.activities[rows], decided[rows]) for name, rows in parts.items()}
    right = {name: plots.percent_right(truth, predicted, truth, labels) for name, (truth, predicted) in both.items()}
    pairs = pd.Series([" and ".join(sorted(pair)) for pair in zip(*both["Test"], strict=True) if pair[0] != pair[1]])
    worst = [f"The most confused pair is {pair}: {n:,} test windows." for pair, n in pairs.value_counts()[:1].items()]
    blocks = [
        *map(page.text, worst),
        *(plots.confusion(f"{name} windows.", *pair, labels) for name, pair in both.items()),
        plots.bars("Accuracy for each activity.", labels, right, "Accuracy, %"),
    ]
    return page.Section("Errors, torso only", blocks)


def choices(
    steps: list[tuple[list[str], float]], curves: dict[str, list[float]], seconds: list[int], people: dict[str, float]
) -> page.Section:
    dropped = [(len(sensors), " ".join(sensors), f"{score:.1%}") for sensors, score in steps]
    rule = (
        "Whole positions go first, then whole sensors, while the last third of the training time stays within "
        "two points of its best."
    )
    against_time = f"Accuracy against training time, always on what follows the first {seconds[-1]} s."
    percent = {"": [100 * score for score in people.values()]}
    blocks = [
        page.table(["Sensors", "Which", "Validation"], dropped, rule),
        plots.lines(against_time, seconds, curves, ("Training time for each activity, s", "Accuracy, %")),
        plots.bars("The same method for each person, torso only.", list(people), percent, "Accuracy, %"),
    ]
    return page.Section("Sensors, time and people", blocks)
