"""`--count` and `--counts`, on made-up bouts whose number of cycles is known."""

import json
from dataclasses import replace
from functools import cache
from itertools import islice

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import imuforge
from imuforge import ImuforgeError, Recording, Sensor, TrainOptions
from imuforge.cli.main import main
from imuforge.device.live.deciding import Decider
from imuforge.device.serial.protocol import Request
from imuforge.learning.data.true_counts import read_true_counts
from imuforge.learning.scoring.counts import count_error
from imuforge.recordings.recording import Piece
from imuforge.reporter import Collector
from support import made_up
from support.fake_device import device, hello

PERIODS_S = {"walk": 0.55, "curl": 2.2, "rest": 1, "fidget": 0.3}
QUICK = TrainOptions(model="lda", mounting="any", jobs=1)


def motion(rng, label, cycles, pace=1.0):
    """A walk bounces along gravity. A curl only turns, so its magnitude stays at 1 g."""
    period = 25 * PERIODS_S[label] / pace
    phase = 2 * np.pi * np.arange(round(cycles * period)) / period
    angle = (label == "curl") * 0.8 * (1 - np.cos(phase))
    size = 9.8 + {"walk": 3 * np.sin(phase), "fidget": rng.normal(0, 1, len(phase))}.get(label, 0 * phase)
    return size[:, None] * np.column_stack([np.sin(angle), 0 * angle, np.cos(angle)]) + rng.normal(
        0, 0.03, (len(phase), 3)
    )


def bouts(name, *parts, pace=1.0):
    """One recording of these (label, cycles) end to end, labelled as the first, with its sensor any way up."""
    rng = np.random.default_rng(list(name.encode()))
    samples = Rotation.from_quat(rng.normal(size=4)).apply(np.vstack([motion(rng, *part, pace) for part in parts]))
    return Recording(name, name.split("/")[0], parts[0][0], 25, (Sensor("wrist", "acc"),), np.float32(samples))


def people(**cycles):
    paces = {"p1": 0.9, "p2": 1, "p3": 1.1}
    return [
        bouts(f"{p}/{label}/1.csv", (label, n), pace=pace) for p, pace in paces.items() for label, n in cycles.items()
    ]


@cache
def model():
    return imuforge.train(people(walk=60, curl=15, rest=30, fidget=90), replace(QUICK, count=["walk", "curl"]))


def counts_in(recording):
    return {row.label: row.count for row in imuforge.summarise(imuforge.predict(model(), [recording])) if row.count}


@pytest.mark.slow
def test_with_no_true_counts_each_class_finds_its_period_and_counts_from_its_first_cycle():
    day = bouts("new/day", ("rest", 8), ("walk", 40), ("rest", 8), ("curl", 10), ("rest", 8), ("walk", 20), ("rest", 8))
    assert counts_in(day) == {"walk": pytest.approx(60, abs=2), "curl": pytest.approx(10, abs=1)}
    assert [counter.swing for counter in model().counting.counters] == [False, True]


@pytest.mark.slow
@pytest.mark.parametrize("label", ["rest", "fidget"])
def test_a_class_that_is_not_counted_gains_none(label):
    assert counts_in(bouts("new/idle", (label, 100))) == {}


@pytest.mark.slow
def test_a_live_source_counts_as_predict_does():
    day, decider = bouts("new/day", ("rest", 5), ("walk", 30), ("curl", 6)), Decider(model(), Collector())
    pieces = [[Piece(replace(day, samples=day.samples[at : at + 37]), at > 0)] for at in range(0, len(day.samples), 37)]
    counted = [each.count for each in decider.follow(pieces)]
    assert counted == [each.count for each in imuforge.predict(model(), [day])] and sum(counted) > 30


def test_monitor_gives_each_decision_the_count_before_it():
    said = b"count 9 (+9)\r\nwalk 97%\r\nwalk 90%\r\ncount 11 (+2)\r\nwalk 99%\r\n"
    with device({(Request.RELEASE, b""): [said]}, hello(7)) as port:
        decisions = list(islice(imuforge.monitor(port=port, reporter=Collector()), 3))
    assert [each.count for each in decisions] == [9, 0, 2]


@pytest.mark.slow
def test_one_label_and_a_file_of_counts_are_enough(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    made_up.write_tree(tmp_path / "data", people(walk=100))

    def run(line):
        assert main(line.split()) == 0
        return capsys.readouterr().out

    def error(true):
        made_up.write(tmp_path / "n.csv", "recording,count\n" + "".join(f"p{n}/walk/1.csv,{true}\n" for n in (1, 2, 3)))
        return json.loads(run("evaluate data --counts n.csv --model lda --mounting any --json"))["count_error"]

    assert error(125) == pytest.approx(0.2, abs=0.03) and error(100) < 0.03
    for line, key in (("report data -o r.html", None), ("select data", "recommended")):
        result = json.loads(run(f"{line} --counts n.csv --model lda --mounting any --json"))
        assert (result[key] if key else result)["count_error"] < 0.03
    assert "counts walk" in run("train data --counts n.csv --model lda --mounting any -o m.json")
    (row,) = json.loads(run("predict m.json data --summary --json"))["summary"]
    assert (row["label"], row["count"]) == ("walk", pytest.approx(300, abs=9))
    assert json.loads(run("report data --using m.json --counts n.csv -o r.html --json"))["count_error"] < 0.03
    assert run("predict m.json data").startswith("recording,start_s,end_s,label,confidence,count")
    assert f"{row['count']}" in run("predict m.json data --summary").splitlines()[1].split()


@pytest.mark.slow
def test_a_recording_that_training_saw_in_part_is_not_scored():
    told, options = Collector(), replace(QUICK, counts={"p1/walk/1.csv": 100})
    assert imuforge.evaluate(people(walk=100), options, split="time", reporter=told).count_error is None
    assert any("counts go unscored" in message for message in told.messages)


def test_a_true_count_of_0_is_kept_out_of_the_error_and_told_of():
    told = Collector()
    assert count_error({"a": 90, "idle": 4, "b": 7}, {"a": 100, "idle": 0}, told) == pytest.approx(0.1)
    assert told.messages == ["the count error leaves out what was counted where the true count is 0: 4 in idle"]


SOURCES = ["p1/walk/a.csv", "p2/walk/a.csv", "p2/walk/acc.csv+gyro.csv"]


@pytest.mark.parametrize(
    "text",
    [
        "recording,count\np1/walk/a.csv,1200\np2/walk/gyro.csv,7",
        '\ufeffMy walks\r\n\r\nSteps;File\r\n"1.200";.\\p1\\walk\\a\r\n;\r\n7,0;acc.csv\r\n',
    ],
)
def test_a_table_of_counts_is_read_as_people_save_it(tmp_path, text):
    assert read_true_counts(made_up.write(tmp_path / "n.csv", text), SOURCES, True) == {SOURCES[0]: 1200, SOURCES[2]: 7}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("p1/walk/a.csv,3\np3/walk/a.csv,3", r"n.csv, row 3: 'p3/walk/a.csv' is no labelled recording"),
        ("a.csv,3", "could be p1/walk/a.csv, p2/walk/a.csv"),
        ("acc.csv,2.5", "'2.5' is no count"),
        ("acc.csv,2\ngyro.csv,3", "row 3: gyro.csv has another count"),
        ("acc.csv,0", "no count above 0"),
    ],
)
def test_a_wrong_table_of_counts_gets_one_line(tmp_path, rows, message):
    with pytest.raises(ImuforgeError, match=message):
        read_true_counts(made_up.write(tmp_path / "n.csv", f"recording,count\n{rows}\n"), SOURCES, True)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"count": ["hop"]}, "no class is 'hop'"), ({"counts": {"p1/walk/1.csv": 5000}}, "cannot hold 5,000 cycles")],
)
def test_what_cannot_be_counted_is_refused(options, message):
    with pytest.raises(ImuforgeError, match=message):
        imuforge.train(people(walk=20), replace(QUICK, **options))
