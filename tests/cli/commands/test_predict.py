"""`predict`: the CSV that it prints or writes."""

import csv
import json

import pytest

import imuforge
from support import made_up


def test_predict_writes_the_same_csv_to_a_file(run, project):
    printed = run("predict model.json data").out
    assert run("predict model.json data -o out/labels.csv").status == 0
    assert (project / "out/labels.csv").read_text() == printed
    assert printed.splitlines()[0] == "recording,start_s,end_s,label,confidence"
    assert len(printed.splitlines()) == 1 + 9 * 17


@pytest.mark.slow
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
