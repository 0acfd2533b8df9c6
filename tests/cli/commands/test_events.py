"""A model of events through every command."""

import json
import struct

import numpy as np
import pytest

import imuforge
from imuforge.cli.main import main
from imuforge.device.live.deciding import Decider
from imuforge.device.live.sources import replay
from imuforge.device.serial.protocol import SAMPLE, Frame, Request
from imuforge.recordings.recording import Piece
from support import avr, exported, fake_device, gestures, made_up
from support.paths import FIXTURES
from support.phones import plain

pytestmark = pytest.mark.slow


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command that must succeed, beside `data/`, `mixed.csv` and `model.json`, and gives what it prints."""
    made_up.write_tree(tmp_path / "data", gestures.takes(files=2, other=True))
    made_up.write_tree(tmp_path, [gestures.mixed()[0]])
    imuforge.save_model(gestures.trained(model="dtw", other=True), tmp_path / "model.json")
    monkeypatch.chdir(tmp_path)

    def run(line):
        status = main(line.split())
        out, err = capsys.readouterr()
        assert status == 0, err
        return out

    return run


def test_train_evaluate_predict_and_export(run, tmp_path):
    flags = "data --events --background other --model dtw --jobs 1"
    assert "Trigger" in run(f"train {flags} -o new.json")
    scores = json.loads(run(f"evaluate {flags} --split time --json"))
    assert {"recall", "precision", "false_alarms_per_hour", "delay_s"} <= scores.keys() and scores["events"] == 9
    rows = [line.split(",") for line in run("predict new.json mixed.csv").splitlines()[1:]]
    assert [row[3] for row in rows] == list(gestures.LABELS * 2)
    run("export new.json --to c --vectors mixed.csv -o out")
    expected = np.loadtxt(tmp_path / "out/expected.csv", delimiter=",", skiprows=1)
    np.testing.assert_allclose((expected[:, 0] + 1) / gestures.RATE_HZ, [float(row[2]) for row in rows])


def test_the_report_scores_a_new_model_or_lists_a_given_ones_events(run, tmp_path):
    assert "of 18 events of people left out" in run("report data --events --background other --model dtw -o a.html")
    assert "--events --background other" in (tmp_path / "a.html").read_text()
    assert json.loads(run("report mixed.csv --using model.json -o b.html --json"))["record_next"]
    assert (tmp_path / "b.html").read_text().count("<td>zigzag</td>") == 2


@pytest.mark.parametrize("board", ["microbit", "esp32"])
def test_a_virtual_board_names_the_same_events(run, board):
    result = json.loads(run(f"validate model.json mixed.csv --emulate {board} --json"))
    assert (result["windows"], result["mismatches"]) == (6, 0)
    assert board != "microbit" or 5_000 < result["instructions"] < 150_000


def test_a_replay_is_monitored_as_it_is_predicted(run, monkeypatch):
    monkeypatch.setattr(replay, "SPEED", 1000)
    model = imuforge.load_model("model.json")
    live = plain(imuforge.monitor(model, replay="mixed.csv", reporter=fake_device.Listener()))
    assert live == plain(imuforge.predict(model, "mixed.csv")) and len(live) == 6


def test_a_live_run_at_another_rate_that_ends_on_a_gesture():
    model, samples = gestures.trained(model="dtw", other=True), gestures.mixed()[0].samples[:-47].repeat(2, axis=0)

    def recording(first, end):
        return imuforge.Recording("", None, None, 100.0, made_up.WRIST[:1], samples[first:end], first / 100)

    flow = ([Piece(recording(at, at + 37), at > 0)] for at in range(0, len(samples), 37))
    live = plain(Decider(model, fake_device.Listener()).follow(flow))
    assert live == plain(imuforge.predict(model, [recording(0, None)])) and len(live) == 6


def test_a_board_records_five_takes_for_a_new_gesture(run, monkeypatch):
    monkeypatch.setattr(fake_device, "FRAMES", fake_device.FRAMES.__class__(fake_device.FRAMES.sensors, 50_000))
    rng = np.random.default_rng(0)

    def streamed():
        counts = np.rint(gestures.stream(rng, ["flick"], (1.5, 1.5))[0] * 2048 / 9.81).astype(int)
        return b"".join(Frame(SAMPLE, 0, struct.pack("<I3h", tick, *row)).encode() for tick, row in enumerate(counts))

    def each_start():  # a stream is renewed during a take, and only a stop comes between two
        while True:
            yield streamed() if stops.pop("stopped", False) else b""

    def each_stop():
        while True:
            stops["stopped"] = True
            yield b""

    stops, script = {}, {(Request.STREAM, b"\1"): each_start(), (Request.STREAM, b"\0"): each_stop()}
    with fake_device.device(script, fake_device.hello(frames=fake_device.FRAMES)) as port:
        run(f"enrol model.json --new flick --port {port} --seconds 3.5 --countdown 0 --no-wait -o mine.json")
    decided = imuforge.predict(imuforge.load_model("mine.json"), [gestures.mixed(["chop", "flick"])[0]])
    assert [each.label for each in decided] == ["chop", "flick"]


def test_an_arduino_whose_int_has_16_bits_names_the_same_events(tmp_path):
    model, library = imuforge.load_model(FIXTURES / "model-v4-events.json"), tmp_path / "libraries/har"
    imuforge.export(model, library, to="arduino")
    command = avr.build(library / "examples/Classify/Classify.ino", avr.MEGA, tmp_path / "build", library.parent)
    with exported.running(*command) as url:
        result = imuforge.validate(model, [gestures.mixed(["chop", "stir", "flick", "circle"])[0]], port=url)
    assert (result.windows, result.mismatches) == (3, 0)


def test_enrol_names_a_trained_gesture_that_it_took_more_takes_of(run, tmp_path):
    made_up.write_tree(tmp_path / "mine", gestures.takes(["chop"], ["p9"], files=5))
    assert json.loads(run("enrol model.json mine -o mine.json --json"))["enrolled"] == ["chop"]
