"""Logistic regression and shrinkage LDA."""

import math
import warnings
from typing import Any

import numpy as np
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression

from imuforge_codegen.base import Ints, Table
from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.heads import LinearHead
from imuforge_codegen.heads.linear import MAX_SCORE_BITS, MIN_SCORE_BITS
from imuforge_codegen.heads.scaling import INPUT_LIMIT, MAX_GAIN, UNIT_GAIN
from imuforge_codegen.ranges import WORD

from ...recordings.recording import Floats
from ..selection import SHRINKAGE
from .fitted import Fitted, Standardiser, agrees, whole

_PENALTY = 0.01
"""The L2 penalty per window, so that it does not fade as a shorter hop repeats the same data."""


def fit_logistic(table: Table, classes: Ints, seed: int) -> Fitted:
    estimator = LogisticRegression(C=1 / (_PENALTY * len(table)), class_weight="balanced", max_iter=500)
    return _fit(estimator, table, classes)


def fit_lda(table: Table, classes: Ints, seed: int) -> Fitted:
    count = int(classes.max()) + 1
    if len(table) <= count:
        raise ImuforgeError("there is only one window of each class; record for longer, or use a shorter --window")
    estimator = LinearDiscriminantAnalysis("lsqr", priors=np.full(count, 1 / count), covariance_estimator=_Shrunk())
    return _fit(estimator, table, classes)


class _Shrunk:
    """A class's covariance drawn toward the identity, which keeps a feature that never varies within a class."""

    def fit(self, standardised: Floats) -> None:
        centred = standardised - standardised.mean(axis=0)
        self.covariance_ = (1 - SHRINKAGE) * centred.T @ centred / len(centred) + SHRINKAGE * np.eye(centred.shape[1])


def _fit(estimator: Any, table: Table, classes: Ints) -> Fitted:
    standardise = Standardiser.fit(table, classes)
    standardised = standardise(table)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        estimator.fit(standardised, classes)
    weights, biases = estimator.coef_ / math.log(2), estimator.intercept_ / math.log(2)
    if len(weights) == 1:  # scikit-learn gives two classes one row, for their difference
        weights, biases = np.vstack([-weights, weights]) / 2, np.hstack([-biases, biases]) / 2
    # Adding the same to every class changes no decision, so centre each column to keep it small.
    weights = weights - (weights.max(axis=0) + weights.min(axis=0)) / 2
    mean_scores = weights @ standardised.mean(axis=0) + biases - biases.mean()

    head = _quantise(weights * standardise.step, mean_scores, standardise, table, bits=8)
    if not agrees(head, table, estimator.predict(standardised)):
        head = _quantise(weights * standardise.step, mean_scores, standardise, table, bits=16)
    return Fitted(head, lambda features: np.asarray(estimator.predict(standardise(features))))


def _quantise(weights: Floats, mean_scores: Floats, standardise: Standardiser, table: Table, bits: int) -> LinearHead:
    """The head with the finest scores that cannot overflow. `weights` are log2 odds per shifted feature."""
    limit = (1 << bits - 1) - 1
    column_peaks = np.abs(weights).max(axis=0)
    for score_bits in range(MAX_SCORE_BITS, -64, -1):
        unit = 2.0**score_bits
        # Gains stretch each column over the whole of an int8; an int16 has room without them.
        gains = np.maximum(np.ceil(column_peaks * unit * UNIT_GAIN / limit), 1 if bits == 8 else UNIT_GAIN)
        reach = (np.abs(weights).sum(axis=1) * INPUT_LIMIT + np.abs(mean_scores)).max() * unit
        if gains.max() > MAX_GAIN or reach > WORD.high:
            continue
        scaling = standardise.scaling(gains)
        integers = np.rint(weights * unit * UNIT_GAIN / gains)
        # Matching the mean score absorbs the bias of the shifts, which round down.
        biases = mean_scores * unit - integers @ scaling.apply(table).mean(axis=0)
        if (np.abs(integers) @ scaling.peaks() + np.abs(biases)).max() < WORD.high:
            return LinearHead(
                type="linear",
                scaling=scaling,
                weights=tuple(map(whole, integers)),
                biases=whole(biases),
                # Odds too steep for the coarsest format are softened, which changes only the confidence.
                score_bits=max(score_bits, MIN_SCORE_BITS),
            )
    raise AssertionError("finite weights fit at some scale")
