"""`record` from a board: a virtual one, or a scripted one."""

import numpy as np
import pytest

import imuforge
from imuforge import ImuforgeError
from imuforge.device.building.image import build_firmware
from imuforge.device.building.recorder import recorder_frames
from imuforge.device.serial import streaming
from imuforge.device.serial.protocol import Request
from imuforge.emulation.virtual_board import boot
from imuforge.hardware.boards import load_board
from imuforge.recordings.units import GRAVITY
from support import fake_device, made_up, scenarios
from support.fake_device import HANG_UP, Listener, device, samples

START = (Request.STREAM, b"\1")
STOP = (Request.STREAM, b"\0")


def record(folder, port, activities=("walk",), **options):
    options = {"seconds": 2, "countdown_s": 0, "reporter": Listener()} | options
    return imuforge.record(folder, "p1", activities, port=port, **options)


def ticks(file):
    """The ticks that a file's samples came with, and its times."""
    table = np.loadtxt(file, delimiter=",", skiprows=1)
    return np.rint(table[:, 1] * 16 / GRAVITY).astype(int).tolist(), table[:, 0].tolist()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["nrf52840-dk", "esp32"])
def test_the_recorder_writes_a_tree_that_holds_what_the_sensor_felt(tmp_path, name):
    board = load_board(name)
    frames = recorder_frames(board, 25)
    felt = made_up.motion(np.random.default_rng(0), 1.8, 2.0, 60, 25)
    motion = imuforge.Recording(
        "felt", None, None, 25.0, tuple(imuforge.Sensor("imu", k) for k in ("acc", "gyro")), felt
    )
    with boot(board, build_firmware(frames, board).files, scenarios.from_recording(board, frames, motion)) as port:
        record(tmp_path, port, ["läuft", "sit"], seconds=1, positions=["wrist"])

    found = imuforge.read_recordings(tmp_path)
    assert [(r.source, r.subject, r.label, r.rate_hz, r.sensors) for r in found] == [
        (f"p1/{label}/1.csv", "p1", label, 25, made_up.WRIST) for label in ("läuft", "sit")
    ]
    for recording in found:
        first = np.abs(felt - recording.samples[0]).sum(axis=1).argmin()
        np.testing.assert_allclose(recording.samples, felt[first : first + 25], atol=0.01)


def test_it_counts_down_and_keeps_only_the_samples_after_go(tmp_path):
    listener, held = Listener(), []
    with device({STOP: [b"", b""], START: [samples(*range(100, 160))]}) as port:
        (take,) = record(tmp_path, port, countdown_s=3, ready=held.append, reporter=listener)
    assert [line.strip() for line in listener.told[1:6]] == ["1 of 1: walk, for 2 s", "3", "2", "1", "Go"]
    assert (held, take.samples, take.dropped, listener.warned) == (["walk"], 20, 0, [])
    assert ticks(take.file)[0] == list(range(130, 150))


def test_a_take_has_no_sample_left_over_from_the_last_and_replaces_no_file(tmp_path):
    made_up.write(tmp_path / "p1/walk/1.csv", "precious")

    def each_take():
        yield samples(*range(30))
        while len(list(tmp_path.rglob("*.csv"))) == 1:
            yield b""
        yield samples(*range(100, 130))

    with device({START: each_take()}) as port:
        first, second = record(tmp_path, port, ["walk", "walk"])
    assert (first.file.name, second.file.name) == ("2.csv", "3.csv")
    assert ticks(second.file)[0] == list(range(100, 120))
    assert (tmp_path / "p1/walk/1.csv").read_text() == "precious"


def test_dropped_samples_are_counted_and_leave_holes_in_time(tmp_path):
    listener, wrap = Listener(), 2**32 - 3
    sent = [(wrap + tick) % 2**32 for tick in (0, 1, 1, 2, 6, 7, 17, 25)]
    with device({START: [samples(*sent)]}) as port:
        (take,) = record(tmp_path, port, reporter=listener)
    assert (take.samples, take.dropped) == (6, 14)
    assert ticks(take.file)[1] == [0, 0.1, 0.2, 0.6, 0.7, 1.7]
    assert "lacks 14 of 20 samples" in listener.warned[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("then", "message"), [(HANG_UP, "lost the link"), (samples(0), "restarted"), (b"", "stopped sending samples")]
)
def test_it_keeps_what_it_has_when_the_device_goes(tmp_path, monkeypatch, then, message):
    monkeypatch.setattr(streaming, "SILENCE_S", 1.5)
    with device({START: [samples(*range(50, 57)), then]}) as port, pytest.raises(ImuforgeError, match=message):
        record(tmp_path, port)
    assert ticks(tmp_path / "p1/walk/1.csv")[0] == list(range(50, 57))


def test_it_keeps_what_it_has_on_ctrl_c(tmp_path):
    class Interrupted(Listener):
        def track(self, items, task):
            yield items[0]
            raise KeyboardInterrupt

    listener = Interrupted()
    with device({START: [samples(*range(30))]}) as port, pytest.raises(KeyboardInterrupt):
        record(tmp_path, port, reporter=listener)
    assert ticks(tmp_path / "p1/walk/1.csv")[0] == list(range(10))
    assert "1.0 s, 0 samples dropped" in listener.told[-1]


@pytest.mark.parametrize(
    ("state", "options", "message"),
    [
        ({"sensor": 0}, {}, "replay only"),
        ({"sensor": 2}, {}, "no sensor answers"),
        ({"refuses": (5, 6, 7)}, {}, "flash --recorder"),
        ({}, {"positions": ["wrist", "ankle"]}, "has 1 position"),
        ({}, {"positions": ["=cmd"]}, "of letters"),
    ],
)
def test_a_device_that_cannot_record_is_refused_before_any_prompt(tmp_path, state, options, message):
    with fake_device.device(**state) as port, pytest.raises(ImuforgeError, match=message):
        record(tmp_path, port, ready=pytest.fail, **options)
    assert not list(tmp_path.iterdir())
