"""Live runs warn of a sensor that sits another way, and go on through changes of label as `predict` does."""

import struct
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

import imuforge
from imuforge.cli.main import main
from imuforge.device.live.deciding import Decider
from imuforge.device.live.sources import replay
from imuforge.device.serial.protocol import SAMPLE, Frame, Request
from imuforge.emulation.virtual_board import boot
from imuforge.hardware.boards import load_board
from imuforge.learning.prediction import predictions_csv
from imuforge.recordings.counts import to_runs
from imuforge.recordings.recording import Piece
from imuforge.web.label_editor import open_editors
from support import askew, live, made_up, scenarios
from support.fake_device import Listener, device
from support.phones import plain

pytestmark = pytest.mark.slow

STREAM = (Request.STREAM, b"\1")


def greeting(model):
    inputs = model.inputs
    shape = len(inputs.channels), inputs.window, inputs.hop, len(model.features), len(model.labels)
    return struct.pack("<BHII5H", 1, 512, model.hash, inputs.rate_millihz, *shape) + b"fake\0"


def labelled_file(folder, axes):
    """One unbroken recording whose label changes off the grid of hops."""
    samples = np.vstack([each.samples for each in askew.worn(axes)])
    channels = [f"{sensor.name}.{axis}" for sensor in made_up.WRIST for axis in "xyz"]
    labels = np.repeat(["walk", "", "run"], [333, 60, len(samples) - 393])
    text = made_up.table(",".join(["time_s", *channels, "label"]), np.arange(len(samples)) / 25, *samples.T, labels)
    return made_up.write(folder / "session.csv", text)


def test_it_warns_once_and_tells_when_the_sensor_is_put_right():
    listener = Listener()
    decider = Decider(askew.model(), listener)
    for axes, warned, told in [("x,y,z", 0, 0), ("y,z,x", 1, 0), ("x,y,z", 1, 1), ("x,-y,-z", 2, 1)]:
        decider.push(map(Piece, askew.worn(axes)))
        assert (len(listener.warned), len(listener.told)) == (warned, told)
    assert '"y,z,x"' in listener.warned[0] and '"x,-y,-z"' in listener.warned[1] and "again" in listener.told[0]


def test_a_replay_and_the_page_warn_and_equal_predict_through_changes_of_label(tmp_path, monkeypatch):
    monkeypatch.setattr(replay, "SPEED", 1000)
    model, file, listener = askew.model(), labelled_file(tmp_path, "y,z,x"), Listener()
    recordings, expected = imuforge.read_recordings(file), imuforge.predict(model, file)
    assert len(recordings) == 3 and [each.start_s for each in expected] == list(range(29))
    assert plain(imuforge.monitor(model, replay=file, reporter=listener)) == plain(expected)
    (editor,) = open_editors(recordings)
    assert editor.decisions_csv(model) == predictions_csv(expected)
    assert '"y,z,x"' in listener.warned[-1] and '"y,z,x"' in editor.view(model)["askew"][-1]


def test_the_command_shows_the_warning_among_the_decisions(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(replay, "SPEED", 1000)
    imuforge.save_model(askew.model(), tmp_path / "model.json")
    assert not main(["monitor", str(tmp_path / "model.json"), "--replay", str(labelled_file(tmp_path, "y,z,x"))])
    said = capsys.readouterr().err
    assert said.count("sits another way") == 1 and "\n\n" in said.partition("warning: the sensor at wrist")[2]


@pytest.mark.parametrize("board", ["nrf52840-dk", "esp32"])
def test_a_board_that_decides_by_itself_is_checked_from_its_stream(board):
    model, listener = askew.model(), Listener()
    made = live.firmware(board, model)
    scenario = scenarios.from_recording(load_board(board), model, askew.worn("y,z,x")[0], repeat=True, speed=8)
    with boot(made.board, made.files, scenario) as port:
        decisions = islice(imuforge.monitor(model, port=port, reporter=listener), 200)
        assert any('axes = "y,z,x"' in " ".join(listener.warned) for _ in decisions)


@pytest.mark.parametrize(
    ("fake", "baud", "lines", "reason"),
    [
        ({"refuses": [Request.STREAM]}, 115200, b"", "cannot stream"),
        ({}, 9600, b"", "too many for 9600 baud"),
        ({}, 115200, b"imuforge: samples dropped: 2\r\n" * 3, "makes it drop"),
    ],
)
def test_a_device_that_cannot_spare_a_stream_goes_on_deciding(fake, baud, lines, reason):
    model, listener = askew.model(), Listener()
    script = {(Request.RELEASE, b""): [lines + b"walk 90%\r\n"]}
    with device(script, greeting(model), **fake) as port:
        decisions = list(imuforge.monitor(model, port=port, seconds=0.5, baud=baud, reporter=listener))
    assert [each.label for each in decisions] == ["walk"] and reason in listener.told[-1]


def test_samples_of_the_wrong_size_are_passed_over():
    model, listener = askew.model(), Listener()
    (run,) = to_runs([replace(askew.worn("y,z,x")[0], label=None)], model.inputs, Listener())
    payloads = [b"\0" * 7, *(struct.pack("<I6h", tick, *row) for tick, row in enumerate(run.counts.tolist()))]
    stream = b"".join(Frame(SAMPLE, 0, payload).encode() for payload in payloads)
    with device(
        {
            STREAM: [stream + b"walk 90%\r\n"],
        },
        greeting(model),
    ) as port:
        list(imuforge.monitor(model, port=port, seconds=1.5, reporter=listener))
    assert '"y,z,x"' in listener.warned[0]
