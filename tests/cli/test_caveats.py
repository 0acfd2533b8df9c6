"""Each screen gives the figure as worn first, and no figure without its caveat."""

import json
import re
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace as Parts

import numpy as np
import pytest

import imuforge
from imuforge.cli.commands import demo, evaluate, select
from imuforge.cli.terminal import TerminalReporter
from imuforge.learning.data.turning import TILT_DEG
from imuforge.learning.scoring.changes import Changes, ChangeScores
from imuforge.learning.scoring.metrics import Evaluation
from imuforge.report import page, wording
from support import made_up

SCORES = Evaluation(
    split="subject",
    windows=100,
    accuracy=0.9,
    float_accuracy=0.91,
    macro_f1=0.89,
    kappa=0.8,
    per_subject={"a": 0.9, "b": 0.9},
    per_class={"sit": 0.94, "walk": 0.86},
    labels=["sit", "walk"],
    confusion=[[47, 3], [7, 43]],
    per_class_precision={},
    most_confused=[],
    mounting="strapped",
    worn_accuracy=0.81,
    as_worn={"tilted": 0.82, "upside_down": 0.33, "heading": 0.9},
    baseline=0.5,
    calibration_error=0.04,
)


def rows(scores):
    return [re.split(r"  +", line, maxsplit=1) for line in evaluate.screen(scores).splitlines()]


def test_the_figure_as_worn_leads_and_says_what_it_means():
    first, second, _, *others = rows(SCORES)
    assert first == ["Accuracy", f"81.0% as worn: each position {TILT_DEG} degrees askew, facing any way"]
    assert second == ["", "90.0% as recorded"]
    figures = {name: words.split()[0] for name, words in others[:4]}
    assert figures == {"Tilted": "82.0%", "Upside down": "33.0%", "Baseline": "50.0%", "Calibration error": "4.0%"}


def test_heading_and_the_stream_show_only_where_there_are_such():
    assert not {"Heading", "Stream"} & {name for name, _, _ in wording.other_figures(SCORES, False)}
    figures = wording.other_figures(replace(SCORES, stream_accuracy=0.77), True)
    assert {("Heading", "90.0%"), ("Stream", "77.0%")} <= {(name, value) for name, value, _ in figures}


def test_a_fixed_mounting_shows_what_a_tilt_would_cost():
    first, second, *_ = rows(replace(SCORES, mounting="fixed", worn_accuracy=0.9))
    assert first[1] == "90.0% as worn: exactly as recorded" and second[1].startswith("82.0% if each position were 30")


def test_rare_classes_put_macro_f1_and_recall_first():
    rare = replace(SCORES, confusion=[[89, 1], [9, 1]], per_class={"sit": 0.989, "walk": 0.1}, baseline=0.9)
    screen = rows(rare)
    assert [row[0] for row in screen[:6]] == ["Macro F1", "Recall", "Accuracy", "", "", "Warning"]
    assert screen[1][1] == "walk 10.0%, sit 98.9%" and "no better than" in screen[5][1]


@pytest.mark.parametrize(("spliced", "name"), [(True, "Spliced bouts"), (False, "Real changes")])
def test_real_changes_are_told_from_spliced_ones(spliced, name):
    own = ChangeScores(0.9, 0.9, 1, 0, 1)
    assert [name, "7 changes of activity"] in rows(replace(SCORES, at_changes=Changes(7, own, own, spliced)))


def test_the_demo_keeps_to_24_lines_however_much_is_wrong():
    scores = replace(SCORES, confusion=[[89, 1], [9, 1]], faults=[f"fault {number}" for number in range(30)])
    timing = {"instructions": 9, "decision_us": 9, "longest_push_us": 9, "retries": 1}
    validation = Parts(**timing, emulated=True, board="microbit", windows=9, mismatches=0, events=False)
    files = {"data": Path("d"), "model": Path("m"), "report": Path("r"), "sources": [], "image": Parts(files=[])}
    done = Parts(**files, evaluation=scores, footprint=Parts(flash=1, ram=1), validation=validation)
    screen = demo.screen(done, True, ["d"])
    assert len(screen.splitlines()) <= 24 and "fault 2\n" in screen and "and 27 more" in screen


@pytest.mark.parametrize("on_screen", [True, False])
def test_caveats_are_never_among_the_warnings_that_are_left_out(capsys, on_screen):
    reporter = TerminalReporter()
    for message in ["fault", *map(str, range(20))]:
        reporter.warn(message)
    reporter.print_warnings(["fault"], on_screen=on_screen)
    lines = capsys.readouterr().err.splitlines()
    assert lines[0].startswith("warning: 8 more") and lines.count("warning: fault") == (not on_screen)


@pytest.fixture
def copied(project, monkeypatch):
    """Two people whose activities are each other's opposites, and a copy of each."""
    rng = np.random.default_rng(0)
    moves = {"a": ("rest", "run"), "b": ("run", "rest")}
    originals = [
        imuforge.Recording(f"{who}/{label}/1.csv", who, label, 25.0, made_up.WRIST, made_up.motion(rng, *own, 15, 25))
        for who, names in moves.items()
        for label, own in zip(("x", "y"), map(made_up.MOVES.get, names), strict=True)
    ]
    copies = [replace(own, subject=f"c{own.subject}", source=f"c{own.source}") for own in originals]
    made_up.write_tree(project / "copied", originals + copies)
    monkeypatch.setattr(page, "figure", lambda caption, *_: page.text(caption))


@pytest.mark.slow
@pytest.mark.parametrize("command", ["evaluate", "select", "report -o out.html"])
def test_a_fault_and_the_baseline_stand_beside_the_figure_and_are_said_once(run, copied, command):
    done = run(f"{command} copied --model lda --jobs 1")
    for words in ("duplicated across people", "no better than always naming"):
        assert (done.out.count(words), done.err.count(words)) == (1, 0)
    assert re.search(r"^Accuracy +0.0% as worn", done.out, re.MULTILINE)


@pytest.mark.slow
def test_json_has_the_faults_and_leaves_them_on_standard_error(run, copied):
    done = run("report copied -o out.html --model lda --jobs 1 --sensors wrist.acc --json")
    result = json.loads(done.out)
    assert list(result)[:2] == ["worn_accuracy", "accuracy"] and result["baseline"] == 0.5
    assert "duplicated" in result["faults"][0] and done.err.count("duplicated across people") == 1
    verdict, _, rest = Path("out.html").read_text("utf-8").partition("<h2>The data")
    assert "duplicated across people" in verdict and "no better than" in verdict and "in place of the copies" in verdict
    assert "duplicated across people" not in rest and "who share samples were kept out together" in rest


@pytest.mark.slow
def test_train_gives_its_faults_on_the_screen_and_only_there(run, copied):
    done = run("train copied -o new.json --model lda --jobs 1")
    assert (done.out.count("duplicated across people"), done.err.count("duplicated")) == (1, 0)


@pytest.mark.slow
def test_select_leads_with_each_recall_where_a_class_is_rare():
    people = made_up.study()
    rare = [replace(each, samples=each.samples[:125]) if each.label == people[0].label else each for each in people]
    found = imuforge.select(rare, imuforge.TrainOptions(model="lda", jobs=1))
    verdict = select.screen(found, ["train"], None)
    assert found.has_rare_classes and verdict.index("Macro F1") < verdict.index("Recall") < verdict.index("Accuracy")
    assert f"{people[0].label} {found.recommended.per_class[people[0].label]:.1%}" in verdict


@pytest.mark.slow
def test_select_tells_what_a_tilt_would_cost_a_fixed_mounting(run, copied):
    assert "% if each position were 30 degrees askew" in run("select copied --mounting fixed --model lda --jobs 1").out
