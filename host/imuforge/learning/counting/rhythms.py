"""Measures the rhythm of each bout of a counted class. No bout's measure owes anything to another, so none leaks."""

from collections import Counter as Totals
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from imuforge_codegen.arrays import Counts
from imuforge_codegen.counting import LONG_AGO, MAX_BLOCK_SHIFT, Counter, CycleFinder, to_blocks
from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.inputs import Inputs, ScaledSensor

from ...recordings.recording import Floats
from ..data.corpus import Corpus

_LEAST_BLOCKS = 6
"""The fewest blocks in the quickest counter's period."""

_CUTOFFS = {"smoothing": 1.2, "baseline": 0.6, "following": 0.1}
"""Each filter's corner, as a multiple of the cycles' frequency."""

_SHORTEST, _LONGEST = 0.55, 2.5
"""The time between cycles, in periods."""

_FLOOR = 12
"""23 mg, or 3 deg/s."""

_FREQUENCIES_HZ = np.geomspace(0.15, 4, 120)
_BAND = 1.1
_MOST_S = 300
"""The most of a bout that its spectrum is taken from."""


@dataclass(frozen=True)
class Rhythm:
    """One bout, as one sensor feels it. Pairs are for the magnitude and then for the swing.

    `periods` are in samples. `magnitude_share` is how much of the rhythm's power the magnitude has, and `clarity` how
    much of all the motion's the rhythm has. `errors` are a counter's relative ones, if the true count is known.
    """

    run: int
    label: str
    sensor: ScaledSensor
    periods: tuple[float, float]
    magnitude_share: float
    clarity: float
    errors: tuple[float, float] | None


def block_shift_for(period: float) -> int:
    return int(np.clip(np.log2(period / _LEAST_BLOCKS), 0, MAX_BLOCK_SHIFT))


def counter_for(period: float, swing: bool, block_shift: int, kept_samples: float = 0) -> Counter:
    """The counter of cycles about `period` samples long, which may wait for a decision for `kept_samples`."""
    blocks = period / (1 << block_shift)
    gains = {name: max(1, round(-256 * np.expm1(-2 * np.pi * corner / blocks))) for name, corner in _CUTOFFS.items()}
    shortest, longest = (min(round(periods * blocks), LONG_AGO - 1) for periods in (_SHORTEST, _LONGEST))
    kept = min(int(np.ceil(kept_samples / period)) + 1, 255)
    return Counter(swing=swing, floor=_FLOOR, shortest=shortest, longest=longest, kept=kept, **gains)


def measure_rhythms(corpus: Corpus) -> list[Rhythm]:
    """A rhythm for each bout of a counted class, and each sensor that could count it."""
    inputs, bouts, samples_of, rhythms = corpus.inputs, list(_bouts(corpus)), Totals[str](), []
    for run, _, first, end in bouts:
        samples_of[corpus.sources[run]] += end - first
    for run, label, first, end in bouts:
        source = corpus.sources[run]
        if (true := corpus.true_counts.get(source)) == 0:
            continue
        period = samples_of[source] / true if true else None
        if period and period < 3:
            raise ImuforgeError(
                f"{source} cannot hold {true:,} cycles at {inputs.rate_hz:g} Hz; check its count, or raise --rate"
            )
        frames = corpus.counts[run].load(first, end)
        for number, sensor in enumerate(inputs.sensors):
            if sensor.kind != "mag":
                samples = frames[:, 3 * number : 3 * number + 3]
                rhythms.append(Rhythm(run, label, sensor, *_measure(samples, inputs, period)))
    return rhythms


def _bouts(corpus: Corpus) -> Iterator[tuple[int, str, int, int]]:
    """Each stretch of a counted class: its run, its label, and the samples that it spans."""
    index, inputs = corpus.index, corpus.inputs
    for rows in index.unbroken():
        for own in np.split(rows, 1 + np.flatnonzero(np.diff(index.classes[rows]))):
            run, label = int(index.runs[own[0]]), index.labels[index.classes[own[0]]]
            if label in corpus.counted:
                # A window has the label at its centre, and only a run's first and last reach its ends.
                first, last = (int(hop) * inputs.hop + inputs.window // 2 for hop in index.hops[own[[0, -1]]])
                is_last = last + inputs.window // 2 + inputs.hop >= corpus.counts[run].rows
                end = corpus.counts[run].rows if is_last else last + (inputs.hop + 1) // 2
                yield run, label, first - inputs.hop // 2 if index.hops[own[0]] else 0, end


def _measure(
    samples: Counts, inputs: Inputs, period: float | None
) -> tuple[tuple[float, float], float, float, tuple[float, float] | None]:
    motion = samples[: round(_MOST_S * inputs.rate_hz)].astype(np.float64)
    magnitude, swing = (_bands(each, inputs.rate_hz) for each in (np.linalg.norm(motion, axis=1)[:, None], motion))
    share, clarity = magnitude.max() / (swing.max() + 1), swing.max() / (motion.var(axis=0).sum() + 1)
    if period:
        return (period, period), share, clarity, (_error(samples, period, False), _error(samples, period, True))
    # A cycle's harmonics can be the stronger, so the lower frequencies are favoured.
    found = [inputs.rate_hz / _FREQUENCIES_HZ[(bands / _FREQUENCIES_HZ).argmax()] for bands in (magnitude, swing)]
    return (found[0], found[1]), share, clarity, None


def _bands(signals: Floats, rate_hz: float) -> Floats:
    """The signals' variance in a narrow band around each of `_FREQUENCIES_HZ`."""
    length = 4 << len(signals).bit_length()
    power = (abs(np.fft.rfft(signals - signals.mean(axis=0), length, axis=0)) ** 2).sum(axis=1)
    below, at_hz = np.cumsum(power) * 2 / (length * len(signals)), np.fft.rfftfreq(length, 1 / rate_hz)
    upper, lower = (np.interp(_FREQUENCIES_HZ * edge, at_hz, below) for edge in (_BAND, 1 / _BAND))
    return np.asarray(upper - lower)


def _error(samples: Counts, period: float, swing: bool) -> float:
    shift = block_shift_for(period)
    finder = CycleFinder(counter_for(period, swing, shift))
    finder.push(to_blocks(samples, shift))
    return abs(finder.waiting * period / len(samples) - 1)
