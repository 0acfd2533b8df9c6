"""`enrol` in each of its forms, and the other commands on what it makes."""

import csv
import json

import numpy as np
import pytest

import imuforge
from imuforge_codegen import reference
from support import enrolling, live, made_up, refined, rigs
from support.enrolling import MODEL, RECORDINGS


@pytest.fixture
def project(tmp_path, monkeypatch):
    made_up.write_tree(tmp_path / "data", RECORDINGS)
    imuforge.save_model(MODEL, tmp_path / "model.json")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.slow
def test_the_host_a_device_and_reading_back_write_the_same_file(run, project):
    result = json.loads(run("enrol model.json data -o host.json --json").out)
    assert (result["enrolled"], result["hash"]) == (["a", "c"], f"{imuforge.enrol(MODEL, RECORDINGS).hash:08x}")
    assert "in emulation" in run("enrol model.json data --emulate esp32 -o virtual.json").out
    with enrolling.board("esp32", project / "board") as port:
        assert json.loads(run(f"enrol model.json data --port {port} --json").out)["windows"] == {"a": 7, "c": 5}
    with enrolling.board("esp32", project / "board") as port:
        assert "2 of 9: a, c" in run(f"enrol model.json --port {port} --read -o read.json").out
    assert len({(project / f"{name}.json").read_bytes() for name in ("host", "virtual", "read")}) == 1
    with enrolling.board("esp32", project / "board") as port:
        assert json.loads(run(f"enrol read.json --port {port} --reset --json").out)["hash"] == f"{MODEL.hash:08x}"


@pytest.mark.slow
def test_it_prompts_for_each_activity(run, project):
    with enrolling.board("esp32", project / "board", scenario=live.shaken("esp32", MODEL, speed=10)) as port:
        done = run(f"enrol model.json --port {port} --labels c --new swim --seconds 1 --countdown 0")
    assert done.status == 0 and "2 of 9: c, swim" in done.out
    assert "2 of 2: swim, for 1 s\n  Go\n" in done.err and "-o keeps its name" in done.err


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("data", "give -o"),
        ("data -o model.json", "the model itself"),
        ("data -o model.json/mine.json", "cannot write into"),
        ("data -o mine.json --labels a", "--labels is for a device"),
        ("--emulate microbit", "nobody wears"),
        ("--subjects me", "give DATA too"),
        ("--units acc=g", "give DATA too"),
        ("data --read", "--read takes no DATA"),
        ("--reset -o mine.json", "--reset takes no -o"),
        ("--read --reset", "not allowed with"),
        ("--seconds nan", "--seconds cannot be nan"),
        ("--countdown -1", "--countdown cannot be"),
        ("", "found no board"),
    ],
)
def test_flags_that_do_not_go_together_are_refused_in_a_line(run, project, line, cause):
    done = run(f"enrol model.json {line}")
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1) and cause in done.err
    assert not (project / "mine.json").exists()


def test_predict_and_vectors_give_the_unknown_and_smooth_within_a_run(tmp_path):
    model = refined.model("stages", unknown=True, smooth=True)
    counts = refined.counts(model.inputs)
    recording, classes = rigs.as_recording(model, counts), reference.run(model, counts).classes
    predictions = imuforge.predict(model, [recording, recording])
    assert [each.label for each in predictions] == 2 * np.array([*model.labels, "unknown", ""])[classes].tolist()
    assert "unknown" in {row.label for row in imuforge.summarise(predictions)}
    imuforge.export(model, tmp_path, vectors=[recording])
    with (tmp_path / "expected.csv").open() as file:
        assert [int(row["class"]) for row in csv.DictReader(file)] == classes.tolist()


def test_a_float_export_refuses_or_warns_of_what_it_would_leave_out(tmp_path):
    for model, cause in ((refined.model("stages"), "not two stages"), (refined.model(enrolled=True), "no enrolment")):
        with pytest.raises(imuforge.ImuforgeError, match=cause):
            imuforge.export(model, tmp_path, to="float-python")
    with pytest.warns(imuforge.DataWarning, match="the head alone"):
        imuforge.export(refined.model(smooth=True), tmp_path, to="float-python")
