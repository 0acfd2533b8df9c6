"""Dropping sensors, and dropping features."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.feature_selection import RFECV
from sklearn.model_selection import KFold

from ...learning.data.folds import Fold
from .features import columns_of, sensor_of
from .folds import accuracy, stratified_rows
from .windows import Names

_RFECV_ROWS = 1500


def drop_sensors(
    estimator: Any, table: pd.DataFrame, activities: Names, folds: list[Fold], within: float = 0.02
) -> list[tuple[list[str], float]]:
    """Drop the least useful position again and again, and then the least useful 3-axis sensor.

    Each stage ends before the accuracy on `folds` falls more than `within` below the best so far. Returns the
    sensors and the accuracy at each step, so the last is the pick.
    """

    def scored(sensors: list[str]) -> tuple[list[str], float]:
        return sensors, accuracy(estimator, table[columns_of(table, sensors)], activities, folds)

    steps = [scored(list(dict.fromkeys(map(sensor_of, table))))]
    for whole_positions in (True, False):
        while True:
            unit_of = {sensor: sensor.partition(".")[0] if whole_positions else sensor for sensor in steps[-1][0]}
            if len(units := dict.fromkeys(unit_of.values())) == 1:
                break
            trials = (scored([sensor for sensor, own in unit_of.items() if own != unit]) for unit in units)
            best = max(trials, key=lambda trial: trial[1])
            if best[1] < max(score for _, score in steps) - within:
                break
            steps.append(best)
    return steps


def drop_correlated(table: pd.DataFrame, limit: float = 0.8) -> list[str]:
    """The columns that vary, less each that correlates above `limit` with an earlier one that is kept."""
    varying = table.loc[:, table.max() > table.min()]
    alike = np.abs(np.atleast_2d(np.corrcoef(varying.to_numpy(np.float64), rowvar=False))) > limit
    kept: list[int] = []
    for column in range(varying.shape[1]):
        if not alike[column, kept].any():
            kept.append(column)
    return list(varying.columns[kept])


def eliminate_features(table: pd.DataFrame, activities: Names, seed: int = 0, trees: int = 25) -> list[str]:
    """The columns that RFECV keeps, with extra trees, three folds and steps of a sixth, on up to 1,500 windows."""
    rows, least = stratified_rows(np.arange(len(table)), activities, _RFECV_ROWS), max(1, table.shape[1] // 6)
    forest, folds = ExtraTreesClassifier(trees, random_state=seed), KFold(3, shuffle=True, random_state=seed)
    search = RFECV(forest, step=least, min_features_to_select=least, cv=folds)
    return list(table.columns[search.fit(table.to_numpy()[rows], activities[rows]).support_])
