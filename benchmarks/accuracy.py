"""Prints the accuracy and cost tables of docs/reference/figures.md. Needs the demo extra and IMUFORGE_DATA."""

import os
import warnings
from pathlib import Path
from typing import Any

from worn import timed_walks

import imuforge
from imuforge.emulation.emulator_client import measure_cost
from imuforge.learning.heads import METHODS
from imuforge.recordings.counts import to_runs
from imuforge.recordings.formats import watch

POSITIONS = {"right leg": "RL", "all five positions": "T RA LA RL LL"}


def head(first: str) -> None:
    print(f"\n| {first} | As worn | As recorded | At 30° | In float | Calibration | Flash | RAM | Instructions |")
    print("|---" * 9 + "|")


def row(name: str, recordings: list[imuforge.Recording], **chosen: Any) -> None:
    options = imuforge.TrainOptions(**chosen)
    scores = imuforge.evaluate(recordings, options)
    model = imuforge.train(recordings, options)
    size = imuforge.footprint(model)
    cost = measure_cost(model, to_runs(recordings, model.inputs, imuforge.Reporter()))
    print(
        f"| {name} | {scores.worn_accuracy:.1%} | {scores.accuracy:.1%} | {scores.as_worn['tilted']:.1%} "
        f"| {scores.float_accuracy:.1%} | {scores.calibration_error:.3f} "
        f"| {size.flash:,} | {size.ram:,} | {cost.instructions:,} |",
        flush=True,
    )


def main() -> None:
    warnings.simplefilter("ignore", imuforge.DataWarning)
    data = Path(os.environ["IMUFORGE_DATA"])
    dsa = imuforge.read_recordings(data / "dsa")
    head("Data")
    for name, positions in POSITIONS.items():
        row(f"DSA, {name}", dsa, sensors=positions.split())
        unmagnetic = [f"{position}.{kind}" for position in positions.split() for kind in ("acc", "gyro")]
        row(f"DSA, {name}, no magnetometer", dsa, sensors=unmagnetic)
    row("DSA, right leg, no magnetometer, `any`", dsa, sensors=["RL.acc", "RL.gyro"], mounting="any")
    row("DSA, right leg, `fixed`", dsa, sensors=["RL"], mounting="fixed")
    row("Smartwatch", watch.read())
    row("Timed walks, unbroken", timed_walks())
    for name, folder in (("with gravity", "with-g"), ("without gravity", "without-g")):
        row(f"Phone, {name}", imuforge.read_recordings(data / "phyphox" / folder))

    head("DSA, right leg")
    for method in METHODS:
        row(f"`--model {method}`", dsa, sensors=["RL"], model=method)


if __name__ == "__main__":
    main()
