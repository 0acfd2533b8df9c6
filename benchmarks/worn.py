"""Prints how models fare when worn, with no help from `evaluate`'s own turning. Needs IMUFORGE_DATA and a Unix.

With arguments, it runs only the sections of those names.
"""

import csv
import os
import sys
import tempfile
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation
from timing import measure

import imuforge
from imuforge import Recording, TrainOptions
from imuforge.recordings.counts import to_runs

DATA = Path(os.environ["IMUFORGE_DATA"])
DSA_FOLDS = [["p1"], ["p2"], ["p3"], ["p4", "p8"], ["p5"], ["p6"], ["p7"]]
"""Some of p8's recordings are copies of p4's."""

DRAWS = 3
WAYS = ("back_inv", "back", "front", "front_inv")


def timed_walks() -> list[Recording]:
    """The pocket phone's recordings."""
    options = imuforge.ReadOptions(units={"gyro": "rad/s"})
    files = sorted(DATA.glob("timed-walks/s*/*_sp.csv"))
    return [
        replace(recording, source=file.stem.removesuffix("_sp"), subject=file.parent.name)
        for file in files
        for recording in imuforge.read_recordings(imuforge.DataPath(file, options))
    ]


def right(model: imuforge.Model, recordings: Sequence[Recording]) -> list[bool]:
    """Whether `predict` gives each window the label at its centre."""
    runs = to_runs(recordings, model.inputs, imuforge.Reporter())
    truths = [label for run in runs for label in run.window_labels(model.inputs)]
    return [each.label == truth for each, truth in zip(imuforge.predict(model, recordings), truths, strict=True)]


def turned(recording: Recording, degrees: float | None, rng: np.random.Generator) -> Recording:
    """The right leg's sensors, facing a random way and then turned about a random axis; by any angle if None."""
    acc, gyro, mag = (recording.axes(sensor) for sensor in recording.sensors if sensor.position == "RL")
    up, axis = acc.mean(axis=0), rng.normal(size=3)
    facing = Rotation.from_rotvec(up / np.linalg.norm(up) * rng.uniform(0, 2 * np.pi))
    tilt = Rotation.from_rotvec(axis / np.linalg.norm(axis) * (degrees or 0), degrees=True)
    tilt = Rotation.from_quat(rng.normal(size=4)) if degrees is None else tilt
    samples = np.hstack([tilt.apply(acc), tilt.apply(gyro), tilt.apply(facing.apply(mag))]).astype(np.float32)
    return replace(recording, sensors=tuple(s for s in recording.sensors if s.position == "RL"), samples=samples)


def turning() -> None:
    dsa, rng = imuforge.read_recordings(DATA / "dsa"), np.random.default_rng(0)
    print("\n| DSA's right leg, each recording turned | As recorded | Turned, facing any way |\n|---|---|---|")
    for name, sensors, mounting, degrees in (
        ("accelerometer and gyroscope, at 30°", ["RL.acc", "RL.gyro"], "strapped", 30),
        ("with the magnetometer, at 30°", ["RL"], "strapped", 30),
        ("accelerometer and gyroscope, `any`, any way up", ["RL.acc", "RL.gyro"], "any", None),
    ):
        recorded, worn = [], []
        for people in DSA_FOLDS:
            others, own = ([each for each in dsa if (each.subject in people) == held] for held in (False, True))
            model = imuforge.train(others, TrainOptions(sensors=sensors, mounting=mounting))
            recorded += right(model, own)
            worn += right(model, [turned(each, degrees, rng) for each in own * DRAWS])
        print(f"| {name} | {np.mean(recorded):.1%} | {np.mean(worn):.1%} |", flush=True)


def pockets() -> None:
    with (DATA / "timed-walks/executions_info.csv").open() as file:
        way_of = {row["execution_id"]: row["orientation"] for row in csv.DictReader(file)}
    recordings = timed_walks()
    people = sorted({str(recording.subject) for recording in recordings})
    print(f"\n| Trained on `{WAYS[0]}`, new people's streams | {' | '.join(WAYS)} |\n|---|{'---|' * len(WAYS)}")
    for mounting in ("any", "fixed"):
        found: dict[str, list[bool]] = {way: [] for way in WAYS}
        for held in (people[first::5] for first in range(5)):
            others = [each for each in recordings if each.subject not in held and way_of[each.source] == WAYS[0]]
            model = imuforge.train(others, TrainOptions(mounting=mounting))
            for way in WAYS:
                if own := [each for each in recordings if each.subject in held and way_of[each.source] == way]:
                    found[way] += right(model, own)
        print(f"| `{mounting}` | {' | '.join(f'{np.mean(own):.1%}' for own in found.values())} |", flush=True)


def cost() -> None:
    print("\n| Command | Seconds | Peak MiB | Time, of `--mounting fixed` | Memory, of that |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        dsa = str(DATA / "dsa")
        train = ["train", dsa, "--sensors", "RL", "-o", f"{folder}/model.json"]
        for name, command in (("`train` on DSA's right leg", train), ("`select` on all of DSA", ["select", dsa])):
            (seconds, peak), (fixed_s, fixed_peak) = (
                measure(["-m", "imuforge", *command, "--mounting", mounting], 1) for mounting in ("strapped", "fixed")
            )
            print(f"| {name} | {seconds:.3g} | {peak:.0f} | {seconds / fixed_s:.2f} | {peak / fixed_peak:.2f} |")


if __name__ == "__main__":
    warnings.simplefilter("ignore", imuforge.DataWarning)
    sections = {section.__name__: section for section in (turning, pockets, cost)}
    for name in sys.argv[1:] or sections:
        sections[name]()
