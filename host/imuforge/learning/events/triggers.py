"""Learns the trigger: tries a few of each kind, and keeps the one whose bursts are named best in validation."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from imuforge_codegen.arrays import Ints
from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.events.slices import Slicing
from imuforge_codegen.events.trigger import MAX_STEP, WHOLE, Trigger
from imuforge_codegen.inputs import Inputs

from ..heads import HeadConfig, HeadData
from .proposals import UNSURE, Proposals, Proposer
from .takes import Take, events_by_label
from .validation import LEAST_OTHERS, blocks_of, gain_of

RINGS = (128, 64)
"""The steps that a device keeps: usually, and when RAM is short."""

_DELAY_S, _LONG_DELAY_S = 0.42, 1.0
"""From the end of a movement to its decision: usually, and for gestures that have pauses in them."""

_LONGER = 1.35
"""The ring must hold an event this many times as long as nearly the longest, even at the price of a shorter quiet."""

_AROUND_IMPACT_S = 1.7
FAINTEST_RISE = 48

_MOTIONS = ((2, 1), (2, 2), (4, 2), (4, 3), (4, 5))
"""Lags and shares."""

_POSE_SHARES = {"acc": (3, 4, 6), "gyro": (2, 4)}

_HEADROOM = 0.6
"""A burst must rise by this share of nearly the weakest event."""

_OVERLAP_WEIGHT, _CONTENDS = 0.05, 0.25
_SLOW_COST, _POSE_COST, _KEEN_COST = 0.03, 0.01, 0.02
"""The share of events by which a trigger must be better if it decides late, relies on a pose at rest, or has so low a
level that noise can hold it open. Takes that were cut to their event have no rest in which to show that."""


@dataclass(frozen=True)
class Triggered:
    """A trigger, what it proposes in the training takes, and the block of each proposal in validation.

    `cost` is the share of events by which it must beat another.
    """

    trigger: Trigger
    proposals: Proposals
    blocks: Ints
    cost: float


def learn_triggers(proposer: Proposer, rows: Ints, slicing: Slicing, ring: int) -> list[Triggered]:
    """The best trigger for the takes with these numbers, and then any impact that deserves a trial with real heads.

    An impact has much other movement to be told from, at which LDA is poor.
    """
    data = proposer.data
    takes, classes = [data.takes[row] for row in rows], len(data.labels)
    events, people = events_by_label(takes), np.array([take.run.subject or "" for take in data.takes])
    merits: list[tuple[float, Triggered]] = []
    for trigger in candidate_triggers(takes, data.inputs, ring, has_pose=slicing.shapes):
        proposals = proposer.propose(trigger, rows)
        is_event = (proposals.targets != UNSURE) & (proposals.targets < classes)
        rise = least_rise(proposals.rises[is_event])
        proposals, is_event = proposals[proposals.rises >= rise], is_event[proposals.rises >= rise]
        if np.bincount(proposals.targets[is_event], minlength=classes).min() < 2:
            continue
        blocks = blocks_of(proposals.targets, people[proposals.takes], classes)
        merit = _named_share(proposals, blocks, slicing, classes) + _OVERLAP_WEIGHT * proposals.overlaps.sum()
        cost = _SLOW_COST * (trigger.spacing > 0.5 * data.inputs.rate_hz) + _POSE_COST * (trigger.kind == "pose")
        cost += _KEEN_COST * (trigger.share == 1)
        triggered = Triggered(trigger.model_copy(update={"rise": rise}), proposals, blocks, cost)
        merits.append((merit / events.total() - cost, triggered))
    if not merits:
        raise ImuforgeError(
            "no trigger finds two events of every label; record more takes, with a second of rest between them"
        )
    (most, best), *rest = sorted(merits, key=lambda pair: -pair[0])
    has_background = any(take.background for take in takes)
    impacts = [each for merit, each in rest if each.trigger.kind == "impact" and merit > most - _CONTENDS]
    return [best, *impacts[:has_background]]


def least_rise(rises: Ints) -> int:
    """The trigger's threshold for events whose activity rose by this much."""
    return max(FAINTEST_RISE, int(_HEADROOM * np.percentile(rises, 2)) if len(rises) else 0)


def candidate_triggers(takes: Sequence[Take], inputs: Inputs, ring: int, has_pose: bool) -> Iterator[Trigger]:
    """Triggers whose steps suit the length of these events."""
    rate_hz, longest = inputs.rate_hz, np.percentile([m.span[1] - m.span[0] for t in takes for m in t.marks], 95)
    step = min(MAX_STEP, max(round(longest / (0.45 * ring)), math.ceil(_DELAY_S * rate_hz / (ring // 3))))

    def burst(kind: str, sensor: int, share: int, lag: int = 0, delay_s: float = _DELAY_S, **own: object) -> Trigger:
        quiet = max(
            4, min(int(delay_s * rate_hz / step) - lag - 1, ring // 2)
        )  # activity lingers for the lag and a step
        quiet = max(4, min(quiet, ring - 4 - math.ceil(_LONGER * longest / step)))
        room = min(ring - quiet - 4, 16 * math.ceil(2.5 * longest / step / 16))
        fixed = {"kind": kind, "sensor": sensor, "step": step, "lag": lag, "share": share, "rise": FAINTEST_RISE}
        return Trigger.model_validate(fixed | {"quiet": quiet, "longest": room, "lead": 2, "tail": 1} | own)

    for number, sensor in enumerate(inputs.sensors):
        if number == 0 or sensor.kind in ("acc", "linacc"):
            yield from (burst("motion", number, share, lag) for lag, share in _MOTIONS)
            yield burst("motion", number, 3, 4, _LONG_DELAY_S)
        if sensor.kind == "gyro":
            yield from (burst("pose", number, share) for share in _POSE_SHARES["gyro"])
        elif sensor.kind == "acc" and has_pose and (rest := _pose_at_rest(takes, number)):
            yield from (burst("pose", number, share, rest=rest) for share in _POSE_SHARES["acc"])
        if sensor.kind in ("acc", "linacc"):
            own = min(MAX_STEP, math.ceil(_AROUND_IMPACT_S * rate_hz / 30))
            around = max(4, min(30, round(_AROUND_IMPACT_S * rate_hz / own)))
            yield burst("impact", number, WHOLE, step=own, quiet=around, longest=1, lead=around, tail=around)


def _pose_at_rest(takes: Sequence[Take], sensor: int) -> tuple[int, ...] | None:
    """A sensor's usual reading between events, to an eighth of a g so that most folds agree on it."""
    poses = []
    for take in (take for take in takes if take.marks):
        resting = np.ones(len(take.run.counts), bool)
        for mark in take.marks:
            resting[slice(*mark.span)] = False
        if resting.mean() > 0.1:
            poses.append(np.median(take.run.counts[resting, 3 * sensor : 3 * sensor + 3][::4], axis=0))
    return tuple(min(32767, 256 * round(count / 256)) for count in np.median(poses, axis=0)) if poses else None


def _named_share(proposals: Proposals, blocks: Ints, slicing: Slicing, classes: int) -> float:
    """Events named, less false alarms, by LDA in cross-validation. It is quick, and good enough to rank by."""
    targets, table = proposals.targets, proposals.features(slicing)
    taught = (targets != UNSURE) & ((targets < classes) | ((targets == classes).sum() >= LEAST_OTHERS))
    decided = np.zeros(len(targets), np.int64)
    for block in np.unique(blocks) if targets[taught].any() else ():
        rows = taught & (blocks != block)
        head = HeadConfig("lda", 0.3).fit(HeadData(table[rows], targets[rows], np.ones(rows.sum())), 0)
        decided[blocks == block] = head.predict_float(table[blocks == block])
    # Templates reject most of the bursts that LDA could not learn from.
    return gain_of(np.where(decided < classes, decided, -1)[taught], targets[taught], classes) - 0.2 * int(
        (~taught).sum()
    )
