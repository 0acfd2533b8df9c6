"""Tells someone who trains a model of steady activities that the recordings look like events."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ...recordings.counts import unbroken
from ...recordings.spool import AnyRecording
from ...reporter import Reporter, some
from ..data.labelled import BACKGROUND, class_of
from ..options import TrainOptions
from .marking import Envelope, find_events

_G = 9.81
_TAKES_EACH, _FIRST_S = 6, 40
_MANY_TAKES = 20
"""Half of the labels are enough if each has this many takes, as falls have beside their daily trials."""

_BRISK_G = 0.4
_CUT_S = 4
_RESTING = 0.1
"""At least this share of a take of events is rest, in which it moves much less."""


def hint_at_events(recordings: Sequence[AnyRecording], options: TrainOptions, reporter: Reporter) -> None:
    """Warn if most labels' takes are brisk bursts with rest around them, or were cut to such bursts."""
    by_label: defaultdict[str, list[AnyRecording]] = defaultdict(list)
    for parts in unbroken(recordings):
        labelled = [part for part in parts if class_of(part.label, options) not in (None, BACKGROUND)]
        for part in labelled if len(labelled) <= (len(parts) + 1) // 2 else ():  # not one activity after another
            by_label[str(part.label)].append(part)
    like = [label for label, own in by_label.items() if _look_like_events(own)]
    is_plain = 2 * len(like) == len(by_label) and all(len(by_label[label]) >= _MANY_TAKES for label in like)
    if like and (is_plain or 2 * len(like) > len(by_label)) and not (options.count or options.counts):
        reporter.warn(
            f"the recordings of {some(like)} look like events, such as gestures or falls, and not steady activities; "
            "give --events to decide once for each"
        )


def _look_like_events(recordings: Sequence[AnyRecording]) -> bool:
    takes = []
    for each in recordings[:: max(1, len(recordings) // _TAKES_EACH)][:_TAKES_EACH]:
        sensor = next((sensor for sensor in each.sensors if sensor.kind in ("acc", "linacc")), None)
        if not sensor or each.duration_s * each.rate_hz < 4:
            return False
        takes.append(Envelope(each.axes(sensor)[: round(_FIRST_S * each.rate_hz)].astype(float) / _G, each.rate_hz))
    lengths_s = [each.duration_s for each in recordings]
    are_cut = len(recordings) > 4 and max(lengths_s) < _CUT_S and np.ptp(lengths_s) > 0.2 * np.median(lengths_s)
    votes = []
    for take, events in zip(takes, find_events(takes), strict=True):
        resting = np.ones(len(take.motion), bool)
        for first, end in events:
            resting[first:end] = False
        rests = _RESTING < resting.mean() < 1 and np.median(take.motion[resting]) < 0.45 * take.motion[~resting].mean()
        votes.append(take.size > _BRISK_G and (rests or are_cut))
    return bool(np.mean(votes) > 0.6)
