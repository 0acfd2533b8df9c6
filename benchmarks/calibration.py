"""Prints what sensors' offsets cost the nine-channel model of DSA's right leg, and what `calibrate` wins back.

Needs IMUFORGE_DATA. Each held-out person wears boards with random offsets, and calibrates each as `handling.py` does.
"""

import warnings
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from handling import Handling, calibrated
from worn import DATA, DRAWS, DSA_FOLDS, right

import imuforge
from imuforge import Recording, Sensor, TrainOptions
from imuforge.recordings.recording import Floats
from imuforge_codegen.inputs import SensorKind

MOST_OFFSET: dict[SensorKind, float] = {"acc": 0.06, "gyro": 5.0, "mag": 30.0}
"""On each axis, in g, deg/s and µT."""

TO_SI: dict[SensorKind, float] = {"acc": 9.80665, "gyro": np.pi / 180, "mag": 1.0}
LEG = tuple(Sensor("RL", kind) for kind in MOST_OFFSET)


def with_offsets(recording: Recording, offsets: Mapping[SensorKind, Floats]) -> Recording:
    columns = [recording.axes(sensor) + TO_SI[sensor.kind] * offsets.get(sensor.kind, 0) for sensor in LEG]
    return replace(recording, sensors=LEG, samples=np.hstack(columns).astype(np.float32))


def board(seed: int) -> dict[str, dict[SensorKind, Floats]]:
    """One board's offsets: the magnetometer's alone, all of them, and what calibration leaves of all."""
    rng = np.random.default_rng(seed)
    offsets = {kind: rng.uniform(-most, most, 3) for kind, most in MOST_OFFSET.items()}
    handling = Handling({kind: each.tolist() for kind, each in offsets.items()}, seed=seed)
    found = calibrated(handling.readings(), imuforge.Reporter()).offsets
    left = {kind: offsets[kind] - found[kind] for kind in offsets}
    return {"Magnetometer's offsets": {"mag": offsets["mag"]}, "All offsets": offsets, "Calibrated": left}


def main() -> None:
    dsa = [with_offsets(recording, {}) for recording in imuforge.read_recordings(DATA / "dsa")]
    boards = [[board(DRAWS * fold + draw) for draw in range(DRAWS)] for fold in range(len(DSA_FOLDS))]
    left = {kind: np.abs([each["Calibrated"][kind] for own in boards for each in own]).max() for kind in MOST_OFFSET}
    print(f"Left at most: {left['acc']:.4f} g, {left['gyro']:.2f} deg/s, {left['mag']:.2f} µT\n")
    print(f"| Mounting | As recorded | {' | '.join(boards[0][0])} |\n|---|---|---|---|---|", flush=True)
    for mounting in ("strapped", "fixed"):
        scores = defaultdict[str, list[bool]](list)
        for people, worn in zip(DSA_FOLDS, boards, strict=True):
            others, own = ([each for each in dsa if (each.subject in people) == held] for held in (False, True))
            model = imuforge.train(others, TrainOptions(mounting=mounting, jobs=1))
            scores["As recorded"] += right(model, own)
            for name, offsets in (case for each in worn for case in each.items()):
                scores[name] += right(model, [with_offsets(each, offsets) for each in own])
        print(f"| `{mounting}` | {' | '.join(f'{np.mean(each):.1%}' for each in scores.values())} |", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", imuforge.DataWarning)
    main()
