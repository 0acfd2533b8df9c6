"""`inspect`: its table, its JSON and the faults that it names."""

import json
from dataclasses import replace

import numpy as np
import pytest

import imuforge
from support import made_up


def test_inspect_has_a_row_for_each_person_and_label_and_then_the_faults(run, project, recordings):
    made_up.write_tree(project / "data", [replace(recordings[1], source="p4/Walk/1.csv")])
    done = run("inspect data")
    table, notes = done.out.split("\n\n")
    header, first, *others = table.splitlines()
    assert (done.status, done.err, len(others)) == (0, "", 9)
    assert header.split() == ["Subject", "Label", "Recordings", "Seconds", "Rate,", "Hz", "Gaps", "Sensors"]
    assert first.split() == ["p1", "rest", "1", "20.0", "25", "-", "wrist.acc+gyro"]
    assert "'Walk', 'walk' differ only in case" in notes and "p1/walk/1.csv (p1) = p4/Walk/1.csv (p4)" in notes


def test_inspect_gives_each_recording_in_si(run, recordings):
    first = json.loads(run("inspect data --json").out)["recordings"][0]
    sensor = first.pop("sensors")[0]
    assert first == {
        "source": "p1/rest/1.csv",
        "subject": "p1",
        "label": "rest",
        "rate_hz": 25,
        "samples": 500,
        "start_s": 0,
        "duration_s": 20,
    }
    assert (sensor["name"], sensor["kind"], sensor["gravity"]) == ("wrist.acc", "acc", True)
    assert sensor["mean"] == pytest.approx(recordings[0].samples[:, :3].mean(axis=0), abs=1e-4)
    assert sensor["std"] == pytest.approx(recordings[0].samples[:, :3].std(axis=0), abs=1e-4)


def test_inspect_names_stuck_and_clipped_channels(recordings):
    broken = replace(recordings[1], samples=recordings[1].samples * np.float32([0, 1, 30, 1, 1, 1]))
    assert imuforge.inspect([recordings[0], broken]).warnings == [
        "wrist.acc.x is constant in p1/walk/1.csv",
        "wrist.acc.z passes a model's full scale and will be clipped in p1/walk/1.csv",
    ]
