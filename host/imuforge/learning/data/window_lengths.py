"""The window lengths worth trying: the one asked for, or shorter ones where bouts are too short for the default."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from imuforge_codegen.inputs import MIN_WINDOW

from ...recordings.counts import unbroken
from ...recordings.spool import has_any_sensor
from ...reporter import Collector
from ..options import FittedHop, TrainOptions, is_default
from .inputs import choose_sensors, lowest_rate
from .labelled import BACKGROUND, Labelled, class_of

_SHORTER_S = (3.0, 2.0, 1.5, 1.0, 0.75, 0.5, 0.25)
_MOST_TRIED = 3
_HOPS = 4


def candidate_windows(labelled: Labelled, options: TrainOptions) -> list[TrainOptions]:
    """The options with each window to try, the longest first.

    A window must fit the usual unbroken stretch of every class. It may be up to twice the usual bout of the briefest,
    which then fills half of it.
    """
    if not is_default(options.window_s):
        return [options]
    sensors = choose_sensors(labelled.recordings, options, Collector())
    recordings = [each for each in labelled.recordings if has_any_sensor(each, sensors)]
    bouts = [
        (label, part.duration_s, sum(each.duration_s for each in parts))
        for parts in unbroken(recordings)
        for part in parts
        if (label := class_of(part.label, options))
    ]
    stretch_s = _briefest((label, bout_s, whole_s) for label, bout_s, whole_s in bouts)
    bout_s = _briefest((label, bout_s, bout_s) for label, bout_s, _ in bouts if label != BACKGROUND)
    if min(stretch_s, bout_s) >= options.window_s * (1 - 1e-6):
        return [options]

    rate_hz, found = options.rate_hz or lowest_rate(recordings, 0), []
    for window_s in (each for each in _SHORTER_S if each <= min(stretch_s * (1 + 1e-6), 2 * bout_s)):
        # A whole number of samples, and no more than the stretches hold.
        hop_s = int(window_s * rate_hz / _HOPS) / rate_hz if is_default(options.hop_s) else options.hop_s
        hop_s = hop_s.asked if isinstance(hop_s, FittedHop) else hop_s
        if hop_s and (length_s := int(window_s / hop_s + 1e-6) * hop_s) * rate_hz >= MIN_WINDOW:
            found.append(replace(options, window_s=round(length_s, 6), hop_s=round(hop_s, 6), rate_hz=rate_hz))
    return list({each.window_s: each for each in found}.values())[:_MOST_TRIED] or [options]


def _briefest(lengths: Iterable[tuple[str, float, float]]) -> float:
    """Of (class, weight, length), the least of the classes' weighted medians."""
    by_class = defaultdict(list)
    for label, weight, length in lengths:
        by_class[label].append((length, weight))
    tables = (np.array(own).T for own in by_class.values())
    return min((float(np.quantile(own, 0.5, weights=by, method="inverted_cdf")) for own, by in tables), default=np.inf)
