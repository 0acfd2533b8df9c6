"""Matches a model's decisions to the events that were marked, and scores them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from imuforge_codegen import reference
from imuforge_codegen.arrays import Counts
from imuforge_codegen.events.spotting import with_rest
from imuforge_codegen.model import Model

from .takes import Take

_LITTLE_BACKGROUND_S = 600


class Outcome(NamedTuple):
    """What became of one event, or a decision that no event called for. Times are on the recording's own clock.

    An `extra` decision is one more in a take of events, and a `false alarm` one in the background.
    """

    kind: Literal["right", "misnamed", "missed", "extra", "false alarm"]
    recording: str
    subject: str
    label: str | None
    decided: str | None
    start_s: float
    end_s: float
    delay_s: float | None = None


@dataclass(frozen=True)
class EventEvaluation:
    """Scores over all held-out events, as fractions.

    `recall` is the share of the `events` that were found and named rightly, `worn_recall` the same under the worst
    that the `mounting` allows, and `found` the share that got any name. `precision` is the share of decisions that were
    right, and `extra_per_event` counts the further ones in takes of events. `delay_s` is the median time from an
    event's end to its decision, and `longest_delay_s` its 95th percentile.

    `false_alarms_per_hour` is over the `background_s` seconds of background, and `alarmed_share` is the share of its
    takes that had one. With no background, it is the extra decisions in each hour of all takes.

    `per_class` is recall. `confusion` has a row for each true class and a column for each decision, in the order of
    `labels`, and then a column of events missed and a row of decisions that were no event. `methods` has each fold's
    head, and `faults` are what `inspect` finds in the `sensors` used.
    """

    split: str
    events: int
    recall: float
    worn_recall: float
    found: float
    precision: float
    extra_per_event: float
    false_alarms: int
    false_alarms_per_hour: float
    background_s: float
    alarmed_share: float | None
    delay_s: float | None
    longest_delay_s: float | None
    per_subject: dict[str, float]
    per_class: dict[str, float]
    per_class_precision: dict[str, float]
    labels: list[str]
    confusion: list[list[int]]
    mounting: str = "fixed"
    methods: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    sensors: list[str] = field(default_factory=list)

    @property
    def caveats(self) -> list[str]:
        """What a reader of the scores must know."""
        if not self.background_s:
            untested = "no other movement was tested; record some daily life, and give its label to --background"
            return [untested, *self.faults]
        little = (
            f"only {self.background_s / 60:.2g} minutes of background were tested, so false alarms are a rough guess"
        )
        return [little] * (self.background_s < _LITTLE_BACKGROUND_S) + self.faults


def judge(model: Model, take: Take, counts: Counts | None = None) -> list[Outcome]:
    """The outcomes of a model on one take, or on other `counts` of the same movement."""
    assert model.events
    run, trigger = take.run, model.events.trigger
    found = reference.run(model, with_rest(trigger, run.counts if counts is None else counts)).spotted
    assert found
    where, outcomes = (run.source, run.subject or ""), list[Outcome]()
    about = [take.mark_of(first, end) for first, end in zip(found.starts.tolist(), found.ends.tolist(), strict=True)]
    names, unclaimed = [model.labels[index] for index in found.classes], set(range(len(about)))
    for number, (label, (first, end), _) in enumerate(take.marks):
        times = run.time_s(first), run.time_s(end)
        if own := [at for at, mark in enumerate(about) if mark == number]:
            best = min(own, key=lambda at: (names[at] != label, abs(found.ends[at] - end)))
            unclaimed.remove(best)
            delay_s = float(found.deciding[best] + 1 - end) / run.rate_hz
            outcomes.append(
                Outcome("right" if names[best] == label else "misnamed", *where, label, names[best], *times, delay_s)
            )
        else:
            outcomes.append(Outcome("missed", *where, label, None, *times))
    for at in sorted(unclaimed):
        first, end = int(found.starts[at]), int(found.ends[at])
        is_alarm = about[at] is None and take.is_background((first + end) // 2)
        times = run.time_s(first), run.time_s(end)
        outcomes.append(Outcome("false alarm" if is_alarm else "extra", *where, None, names[at], *times))
    return outcomes


def recall_of(outcomes: Sequence[Outcome]) -> float:
    events = [each.kind == "right" for each in outcomes if each.label]
    return float(np.mean(events)) if events else 0.0


def score_outcomes(
    split: str, labels: list[str], takes: Sequence[Take], by_take: Sequence[list[Outcome]], worn_recall: float
) -> EventEvaluation:
    """The scores of the outcomes of these takes."""
    outcomes = [outcome for own in by_take for outcome in own]
    confusion, number = np.zeros((len(labels) + 1,) * 2, np.int64), {label: at for at, label in enumerate(labels)}
    for each in outcomes:
        confusion[number.get(each.label or "", -1), number.get(each.decided or "", -1)] += 1
    right, truths, decisions = confusion.diagonal()[:-1], confusion.sum(axis=1)[:-1], confusion.sum(axis=0)[:-1]
    alarms = [sum(each.kind == "false alarm" for each in own) for own in by_take]
    alarmed = [count > 0 for count, take in zip(alarms, takes, strict=True) if take.background]
    extras = sum(each.kind == "extra" for each in outcomes)
    background_s = sum((end - first) / take.run.rate_hz for take in takes for first, end in take.background)
    whole_s = sum(len(take.run.counts) / take.run.rate_hz for take in takes)
    delays = [each.delay_s for each in outcomes if each.kind == "right" and each.delay_s is not None]
    people = sorted({each.subject for each in outcomes if each.subject and each.label})
    return EventEvaluation(
        split=split,
        events=int(truths.sum()),
        recall=recall_of(outcomes),
        worn_recall=worn_recall,
        found=float(confusion[:-1, :-1].sum() / max(1, truths.sum())),
        precision=float(right.sum() / max(1, decisions.sum())),
        extra_per_event=extras / max(1, int(truths.sum())),
        false_alarms=sum(alarms),
        false_alarms_per_hour=3600 * (sum(alarms) / background_s if background_s else extras / whole_s),
        background_s=round(background_s, 1),
        alarmed_share=float(np.mean(alarmed)) if alarmed else None,
        delay_s=round(float(np.median(delays)), 3) if delays else None,
        longest_delay_s=round(float(np.percentile(delays, 95)), 3) if delays else None,
        per_subject={name: recall_of([each for each in outcomes if each.subject == name]) for name in people},
        per_class={label: float(right[at] / truths[at]) for label, at in number.items() if truths[at]},
        per_class_precision={label: float(right[at] / decisions[at]) for label, at in number.items() if decisions[at]},
        labels=labels,
        confusion=confusion.tolist(),
    )
