"""`inspect` and `import` as commands, and the CSV that a label reaches."""

import csv
import json
from dataclasses import replace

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


def test_import_extends_a_store_and_takes_each_file_once(run, project):
    made_up.write_tree(project / "more", made_up.study(subjects=["p4"], seed=1))

    def counts(data):
        done = json.loads(run(f"import {data} -o data.h5 --json").out)
        return done["added"], done["known"], done["total"]

    assert [counts(data) for data in ("data", "data more", "more data")] == [(9, 0, 9), (3, 9, 12), (0, 12, 12)]


@pytest.mark.parametrize("line", ["inspect {}", "predict model.json {}", "train {} --model lda -o new.json"])
def test_a_store_gives_the_same_result_as_its_files(run, line):
    run("import data -o data.h5")
    from_files, from_store = (run(line.format(data) + " --json") for data in ("data", "data.h5"))
    assert from_store == from_files and from_files.status == 0


def test_no_command_writes_over_a_store(run, project):
    run("import data -o data.h5")
    before = (project / "data.h5").read_bytes()
    for line in ("train data -o data.h5", "predict model.json data -o data.h5", "inspect data --save-mapping data.h5"):
        assert run(line).status == 2
    assert (project / "data.h5").read_bytes() == before


def test_labels_and_paths_that_look_like_formulas_stay_text(run, project):
    labels = ["=1+1", "@SUM(A1)", "-walk"]
    odd = made_up.study(labels, subjects=["=p1", "+p2"])
    made_up.write_tree(project / "odd", odd)
    imuforge.save_model(imuforge.train(odd, imuforge.TrainOptions(model="lda")), "odd.json")
    assert run("predict odd.json odd -o labels.csv").status == 0
    rows = list(csv.DictReader((project / "labels.csv").read_text().splitlines()))
    assert {row["label"] for row in rows} == {f"'{label}" for label in labels}
    assert {row["recording"][:2] for row in rows} == {"'=", "'+"}
    predictions = json.loads(run("predict odd.json odd --json").out)["predictions"]
    assert {prediction["label"] for prediction in predictions} == set(labels)
