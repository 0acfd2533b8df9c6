"""Picks a set of sensors from their scores, and estimates the optimism that picking adds."""

from collections.abc import Sequence

import numpy as np

from imuforge_codegen.arrays import Ints

from ...recordings.recording import Floats
from .rules import positions
from .scoring import ScoredSet

_RESAMPLES = 1000

_DISTINCT = 0.632
"""The share of the people that a resample holds. Its pick is luckier for that, so its gap is scaled down by this."""


def burden(scored: ScoredSet) -> tuple[int, int, int, int, float]:
    """What a wearer must put up with, weightiest first: positions, sensors, gyroscopes, rate and window."""
    inputs = scored.scorer.corpus.inputs
    gyroscopes = sum(sensor.kind == "gyro" for sensor in scored.worn)
    window_s = round(inputs.window / inputs.rate_hz, 3)
    return len(positions(scored.worn)), len(scored.worn), gyroscopes, inputs.rate_millihz, window_s


def ranks(burdens: Sequence[tuple[float, ...]]) -> Ints:
    """Each burden's place among them all, from 0 for the least."""
    order = sorted(set(burdens))
    return np.array([order.index(each) for each in burdens])


def pick(accuracies: Floats, rank: Ints, within: float) -> int:
    """The option of least burden within `within` of the best; of equal burdens, the most accurate."""
    good = accuracies >= accuracies.max() - within - 1e-12
    return int(np.where(good & (rank == rank[good].min()), accuracies, -np.inf).argmax())


def optimism(right: Ints, tested: Ints, rank: Ints, within: float, seed: int) -> float:
    """How much better the pick looks than it is, by a bootstrap over people.

    `right` and `tested` count windows by option and person. Each resample makes its own pick, which then looks better
    among the people drawn than among those left out.
    """
    people = right.shape[1]
    draws = np.random.default_rng(seed).multinomial(people, np.full(people, 1 / people), _RESAMPLES)
    draws = draws[(draws == 0).any(axis=1)]
    drawn, left_out = ((weights @ right.T) / np.maximum(weights @ tested.T, 1) for weights in (draws, draws == 0))
    gaps = drawn - left_out
    # An easy draw of people lifts every option alike, which is noise and not flattery.
    gaps -= gaps.mean(axis=1, keepdims=True)
    picks = [pick(accuracies, rank, within) for accuracies in drawn]
    return max(0.0, _DISTINCT * float(gaps[np.arange(len(draws)), picks].mean()))
