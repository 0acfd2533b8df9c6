"""The commands from end to end, for people and with `--json`."""

import csv
import json

import numpy as np
import pytest

from support import host_c, made_up, rigs

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("line", "keys", "words"),
    [
        ("inspect data", "recordings warnings", "wrist.acc, wrist.gyro"),
        ("import data -o data.h5", "store added updated known total", "data.h5, with 9 recordings"),
        ("train data -o new.json", "flash ram", "validate new.json data --emulate microbit"),
        ("evaluate data", "accuracy macro_f1 kappa per_subject per_class confusion", "people that training never saw"),
        ("predict model.json data", "predictions", "p1/rest/1.csv,0.0,4.0,rest,100"),
        ("export model.json --to c -o out", "files", "har.h"),
        ("build model.json --board microbit -o out", "flash ram", "firmware.hex"),
        (
            "validate model.json data --subjects p1 --emulate microbit",
            "windows mismatches",
            "51 over serial, on microbit in emulation",
        ),
    ],
    ids=lambda value: value.split()[0],
)
def test_each_command_speaks_to_people_or_prints_one_json_object(run, line, keys, words):
    plain, as_json = run(line), run(line + " --json")
    assert plain.status == as_json.status == 0
    assert words in plain.out
    assert json.loads(as_json.out).keys() >= set(keys.split())


def test_evaluate_shows_the_confusion_matrix_and_the_confused_pairs(run, project):
    made_up.write_tree(project / "body", made_up.body({"leg.acc": ["kick"]}))
    *_, matrix, pairs = run("evaluate body").out.split("\n\n")
    assert matrix.splitlines()[1].split() == ["1", "kick", "68", ".", "."]
    assert pairs.splitlines()[1].startswith("rest / wave")


def test_exported_vectors_hold_for_the_exported_c(run, project, model):
    assert run("export model.json --to c -o out --vectors data/p2/walk/1.csv").status == 0
    header, *samples = csv.reader((project / "out/samples.csv").read_text().splitlines())
    assert header == list(model.inputs.channels)
    program = host_c.compile_c(project / "out", {"main.c": host_c.STREAM}, ["main.c", "har.c"])
    said = np.frombuffer(program(np.array(samples).astype(np.int16).tobytes()), np.int32).reshape(17, -1)
    expected = (project / "out/expected.csv").read_text().splitlines()
    assert expected == ["sample,class", *(f"{sample},{index}" for sample, index in said[:, :2])]


def test_a_mismatch_exits_1_and_names_the_window(run, project, model):
    (project / "zero.elf").write_bytes(rigs.firmware(model, "har.c", "return best_class(state->scores);", "return 0;"))
    done = run("validate model.json data/p1 --emulate microbit --image zero.elf --json")
    assert (done.status, json.loads(done.out)["mismatches"]) == (1, 34)
    assert "window 0 of run/1.csv" in done.err


def test_the_demo_takes_one_persons_own_data(run, project):
    made_up.write_tree(project / "mine", made_up.study(subjects=["me"], seconds=60))
    done = run("demo mine -o results")
    assert done.status == 0
    assert "on later time from the same people" in done.out
    assert "evaluate mine --split time" in done.out


@pytest.mark.parametrize("line", ["train data -o data/mine.json", "predict model.json data -o data/decisions.csv"])
def test_what_a_command_wrote_among_the_data_does_not_stop_it_running_again(run, line):
    first, second = run(line), run(line)
    assert (second.status, second.out) == (0, first.out) and "--columns" not in second.err
