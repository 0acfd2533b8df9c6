"""Prints how well events are spotted, beside a float DTW baseline, and what that costs a Cortex-M0.

    python benchmarks/events.py [wand] [letters] [costs] [--st DIR] [--weda DIR] [--folds N]

The first three need IMUFORGE_DATA, and are the default. `--st` is the folder of users in ST's air-written letters, and
`--weda` is WEDA-FALL's `dataset`; both must be downloaded by hand.
"""

import csv
import os
import warnings
from argparse import ArgumentParser
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter1d

import imuforge
from imuforge import DataPath, ReadOptions, Recording, TrainOptions
from imuforge.emulation.emulator_client import measure_cost, measure_pushes
from imuforge.learning.data.folds import Fold
from imuforge.learning.data.labelled import Labelled
from imuforge.learning.events.evaluation import HeldOutEvents, cross_validate
from imuforge.learning.events.folds import merged, split_in_time, split_takes
from imuforge.learning.events.scoring import judge, score_outcomes
from imuforge.learning.events.takes import Mark, Take, Takes, to_takes
from imuforge.learning.events.wording import figure_rows, head_words, trigger_words
from imuforge.learning.prediction import runs_for
from imuforge.learning.workers import INLINE
from imuforge.recordings.recording import Floats
from imuforge.reporter import Collector
from imuforge_codegen import reference

EVENTS = TrainOptions(events=True)
POINTS, BAND = 24, 4
"""Of the baseline."""

LETTERS = ReadOptions(
    columns=dict(zip(("acc.x", "acc.y", "acc.z", "gyro.x", "gyro.y", "gyro.z"), "234567", strict=True)),
    units={"acc": "g/16384", "gyro": "deg/s/131"},
    rate_hz=25,
    names="{label}_sample_*",
)
"""The files have no clock, so their rate is a guess."""


def read(path: Path, options: ReadOptions) -> list[Recording]:
    return imuforge.read_recordings(DataPath(path, options))


def takes_of(recordings: Sequence[Recording], options: TrainOptions) -> Takes:
    return to_takes(Labelled(list(recordings)), options, Collector())


def by_person(data: Takes, options: TrainOptions, most: int) -> tuple[HeldOutEvents, list[Fold]]:
    folds = merged(data, split_takes(data, "subject", [], 0, Collector())[1], most)
    return cross_validate(data, folds, "subject", options, INLINE), folds


def show(title: str, held: HeldOutEvents) -> None:
    size = imuforge.footprint(model := held.models[0])
    print(f"\n{title}: {', '.join(held.scores.methods)}\n  {head_words(model)}; {trigger_words(model)}; {size}")
    print(*(f"  {name}: {words}" for name, words in figure_rows(held.scores)), sep="\n", flush=True)


def shapes(takes: Sequence[Take]) -> tuple[Floats, list[str]]:
    """Each marked event, resampled, centred and scaled to one size for each sensor; by point, channel and event."""
    cut = [(take.run.counts[slice(*mark.span)], mark.label) for take in takes for mark in take.marks]
    points = np.array(
        [[np.interp(np.linspace(0, len(own) - 1, POINTS), range(len(own)), c) for c in own.T] for own, _ in cut]
    )
    points = (points - points.mean(axis=2, keepdims=True)).reshape(len(cut), -1, 3, POINTS)
    points = (points / points.std(axis=(2, 3), keepdims=True)).reshape(len(cut), -1, POINTS)
    return np.ascontiguousarray(points.T, np.float32), [label for _, label in cut]


def baseline(takes: Sequence[Take], folds: Sequence[Fold]) -> None:
    """The nearest of all training events by float DTW. It is told where each event is, and rejects nothing."""
    right = []
    for fold in folds:
        (known, labels), (asked, truths) = (shapes([takes[row] for row in rows]) for rows in (fold.train, fold.test))
        for first in range(0, len(truths), 32):
            row: dict[int, Floats | float] = {-1: 0.0}
            for i in range(POINTS):
                above, row = row, {}
                for j in range(max(0, i - BAND), min(POINTS, i + BAND + 1)):
                    best = np.minimum(
                        np.minimum(above.get(j - 1, 1e9), above.get(j, 1e9)), row.get(j - 1, 1e9), dtype="f"
                    )
                    row[j] = best + ((asked[i, :, first : first + 32, None] - known[j, :, None]) ** 2).sum(axis=0)
            right += [
                labels[at] == truth for at, truth in zip(np.argmin(row[POINTS - 1], 1), truths[first:], strict=False)
            ]
    print(f"  Float DTW, on events cut for it: {np.mean(right):.1%} named", flush=True)


def later_takes(title: str, data: Takes, options: TrainOptions) -> None:
    """Train on the first 70% of each gesture's takes and the first half of any background, and score the rest."""
    gestures = split_in_time([take for take in data.takes if take.marks], 0.7)
    others = split_in_time([take for take in data.takes if not take.marks], 0.5)
    early, late = (own + more for own, more in zip(gestures, others, strict=True))
    folds = [Fold("later", np.arange(len(early)), len(early) + np.arange(len(late)))]
    show(title, cross_validate(replace(data, takes=early + late), folds, "time", options, INLINE))
    baseline(early + late, folds)


def wand(recordings: Sequence[Recording]) -> None:
    options = replace(EVENTS, background=["negative"])
    later_takes("wand", takes_of([each for each in recordings if each.label != "test"], options), options)


def costs(letters: Sequence[Recording]) -> None:
    """Eight letters on three axes."""
    eight = [each for each in letters if str(each.label) in "abcdefgh"]
    model = imuforge.train(eight, replace(EVENTS, sensors=["imu.acc"], jobs=1), reporter=Collector())
    runs, noise = runs_for(model, eight[::29], Collector()), np.random.default_rng(0).integers(-9, 9, (600, 3))
    at_rest = measure_pushes(model, [(noise + np.array([0, 0, 2048])).astype(np.int16)], 500).instructions / 500
    each = [
        measure_cost(model, [run]).instructions for run in runs[::4] if len(reference.run(model, run.counts).classes)
    ]
    print(f"\neight letters on three axes: {head_words(model)}; {imuforge.footprint(model)}")
    print(
        f"  {at_rest:.0f} instructions a sample at rest, and {np.mean(each):,.0f} for an event (at most {max(each):,})"
    )


def tipped(take: Take) -> Take:
    """A take of ST's with its true letters: its authors tip the board from y up to x up to write each."""
    lean = gaussian_filter1d((take.run.counts[:, 0] - take.run.counts[:, 1].astype(float)) / 2048, 8)
    spans: list[tuple[int, int]] = []
    for first, end in np.flatnonzero(np.diff(lean > -0.2, prepend=False, append=False)).reshape(-1, 2).tolist():
        if lean[first:end].max() > 0.3:
            spans.append((spans.pop()[0] if spans and first - spans[-1][1] < 15 else first, end))
    return replace(take, marks=tuple(Mark(str(take.run.label), own, own) for own in spans if own[1] - own[0] > 20))


def st_letters(recordings: Sequence[Recording], daily: Sequence[Recording], most: int) -> None:
    data = takes_of(recordings, EVENTS)
    held, folds = by_person(data, EVENTS, most)
    show("ST's letters, by the events that imuforge marks", held)
    true = [tipped(take) for take in data.takes]
    outcomes = [judge(model, true[row]) for model, fold in zip(held.models, folds, strict=True) for row in fold.test]
    scores = score_outcomes("subject", data.labels, [true[row] for fold in folds for row in fold.test], outcomes, 0)
    show(
        "The same models, by where the board is tipped",
        replace(held, scores=replace(scores, methods=held.scores.methods)),
    )
    baseline(true, folds)
    if daily:
        runs = runs_for(held.models[0], daily, Collector())
        alarms = np.mean([sum(len(reference.run(model, run.counts).classes) for run in runs) for model in held.models])
        hours = sum(each.duration_s for each in daily) / 3600
        print(
            f"  {alarms / hours:.2f} false alarms an hour in {hours:.2f} hours of WEDA-FALL's daily trials", flush=True
        )


def falls(recordings: Sequence[Recording], times: Path, most: int) -> None:
    """Scored by trial, and against the times of the falls that the data's authors give, which training never sees."""
    options = replace(EVENTS, background=["daily"], rate_hz=50)
    held, _ = by_person(takes_of(recordings, options), options, most)
    show("WEDA-FALL", held)
    with times.open(encoding="utf-8-sig") as file:
        spans = {row["filename"]: (float(row["start_time"]), float(row["end_time"])) for row in csv.DictReader(file)}
    decided = [each for own in held.outcomes for each in own if each.decided]
    daily = {each.source for each in recordings if each.label == "daily"}
    alarmed, late = {each.recording for each in decided} & daily, dict[str, float]()
    for each in decided:
        trial, at_s = each.recording.partition("_accel")[0], each.end_s + (each.delay_s or 0)
        if each.label and spans[trial][0] < at_s < spans[trial][1] + 3:
            late[trial] = at_s - spans[trial][1]
    print(f"  {len(late)} of {len(spans)} falls by 3 s after their given end, and at most {max(late.values()):.1f} s")
    print(f"  an alarm in {len(alarmed)} of {len(daily)} daily trials", flush=True)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*")
    parser.add_argument("--st", type=Path)
    parser.add_argument("--weda", type=Path)
    parser.add_argument("--folds", type=int, default=4, help="groups of people to leave out in turn")
    given = parser.parse_args()
    sections = given.sections or ([] if given.st or given.weda else ["wand", "letters", "costs"])
    warnings.simplefilter("ignore", imuforge.DataWarning)
    if "wand" in sections:
        wand(read(Path(os.environ["IMUFORGE_DATA"], "wand"), ReadOptions(units={"gyro": "rad/s"})))
    if {"letters", "costs"} & set(sections):
        letters = read(Path(os.environ["IMUFORGE_DATA"], "letters"), LETTERS)
        if "letters" in sections:
            later_takes("letters", takes_of(letters, EVENTS), EVENTS)
        if "costs" in sections:
            costs(letters)
    trials = (
        read(given.weda / "50Hz", ReadOptions(names="{label}/{subject}_*", units={"gyro": "rad/s"}))
        if given.weda
        else []
    )
    trials = [replace(each, label="fall" if str(each.label).startswith("F") else "daily") for each in trials]
    if given.st:
        st_letters(
            read(given.st, ReadOptions(rate_hz=52)), [each for each in trials if each.label == "daily"], given.folds
        )
    if given.weda:
        falls(trials, given.weda / "fall_timestamps.csv", given.folds)


if __name__ == "__main__":
    main()
