"""Each route, as far as it can be followed with no board."""

import subprocess
import sys
from contextlib import ExitStack
from importlib.util import find_spec

import numpy as np
import pytest

import imuforge
from imuforge import ImuforgeError
from imuforge.device.flashing import drive, flash, programmers
from imuforge.device.flashing.drive import drives
from imuforge.device.serial import link
from imuforge.hardware.boards import load_board
from support import built, made_up, rigs
from support.fake_device import Listener, device, hello, plug_in
from support.repl_board import repl_board

MODEL = built.ladder(3)


def require_module(name):
    if not find_spec(name):
        pytest.skip(f"needs {name}, from the flash extra")


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(flash, "BOOT_S", 0)
    monkeypatch.setattr(link, "REQUEST_TIMEOUT_S", 0.3)


@pytest.mark.parametrize("board", ["microbit", "nrf52840-dk", "esp32-c3", "nano33ble"])
def test_a_dry_run_needs_no_board_and_touches_nothing(tmp_path, monkeypatch, board):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(programmers, "run", pytest.fail)
    monkeypatch.setattr(flash, "open_link", pytest.fail)
    plan = imuforge.flash(MODEL, board, dry_run=True)
    assert (plan.verified, plan.hash, plan.route) == (None, f"{MODEL.hash:08x}", load_board(board).programmer.route)
    assert plan.commands and plan.overwrites and not list(tmp_path.iterdir())


def test_a_model_that_the_board_cannot_feed_needs_the_flag(model):
    with pytest.raises(ImuforgeError, match=r"no gyroscope.*--replay-only"):
        imuforge.flash(model, "microbit", dry_run=True)
    assert "no gyroscope" in imuforge.flash(model, "microbit", dry_run=True, replay_only=True).replay_only


def test_the_file_copied_to_the_drive_boots_on_qemu_and_gives_the_hash(tmp_path, monkeypatch):
    listener, real_write = Listener(), drive.Drive.write
    with ExitStack() as stack:

        def write_and_boot(route, folder):
            assert "overwriting all of the board's flash" in listener.told[-1]
            saved = real_write(route, folder)
            (tmp_path / "port").symlink_to(stack.enter_context(rigs.qemu(tmp_path / "firmware.hex")))
            return saved

        monkeypatch.setattr(drive.Drive, "write", write_and_boot)
        done = imuforge.flash(MODEL, "microbit", port=str(tmp_path / "port"), drive=tmp_path, reporter=listener)
    assert (done.verified, done.problem) == (True, None)


def test_a_board_that_keeps_its_old_model_fails_with_what_its_drive_says(tmp_path, impatient):
    made_up.write(tmp_path / "FAIL.TXT", "error: The transfer timed out.\r\ntype: transient\r\n")
    with device(greeting=hello(7)) as port:
        done = imuforge.flash(MODEL, "microbit", port=port, drive=tmp_path)
    assert done.verified is False
    assert f"hash 00000007, not {MODEL.hash:08x} (FAIL.TXT says: error: The transfer timed out." in done.problem


@pytest.mark.slow
def test_a_board_that_is_silent_afterwards_is_an_error(tmp_path, impatient):
    with (
        rigs.serving(lambda connection: list(rigs.frames(connection))) as port,
        pytest.raises(ImuforgeError, match="was written, but then: no answer"),
    ):
        imuforge.flash(MODEL, "microbit", port=port, drive=tmp_path)


def test_only_a_programmers_drive_is_found_and_the_port_chooses_among_several(tmp_path, monkeypatch, usb):
    monkeypatch.setattr(drive, "MOUNTS", [str(tmp_path / "*")])
    monkeypatch.setattr(drive, "drives", drives)
    made_up.write(tmp_path / "ann/MICROBIT-notes/plan.txt", "")
    with pytest.raises(ImuforgeError, match="no drive called MICROBIT"):
        imuforge.flash(MODEL, "microbit", port="unused")
    made_up.write(tmp_path / "ann/MICROBIT/DETAILS.TXT", "Unique ID: 9900aa\r\n")
    made_up.write(tmp_path / "ann/MICROBIT1/DETAILS.TXT", "Unique ID: 9900bb\r\n")
    with pytest.raises(ImuforgeError, match="several drives"):
        imuforge.flash(MODEL, "microbit", port="unused")
    plug_in(usb, tmp_path / "port", "0d28:0204", "9900bb")
    assert imuforge.flash(MODEL, "microbit", dry_run=True).commands[0][-1] == str(tmp_path / "ann/MICROBIT1")


def test_esptool_takes_the_command_line_and_gets_as_far_as_the_port(tmp_path):
    require_module("esptool")
    with pytest.raises(ImuforgeError, match=r"esptool failed \(.*[Cc]ould not open.*no port"):
        imuforge.flash(MODEL, "esp32-c3", port=str(tmp_path / "no port"))


@pytest.mark.slow
def test_pyocds_own_parser_takes_the_command_line(tmp_path, usb):
    require_module("pyocd")
    plug_in(usb, tmp_path / "port", load_board("nrf52840-dk").programmer.usb_ids[0], "000683123456")
    ((program, *arguments),) = imuforge.flash(MODEL, "nrf52840-dk", dry_run=True).commands
    parse = """
import sys
from pyocd.__main__ import PyOCDTool
from pyocd.target import TARGET
from pyocd.utility.cmdline import convert_session_options
got = PyOCDTool().build_parser().parse_args(sys.argv[1:])
print(got.target_override in TARGET, got.unique_id, got.file, got.erase, convert_session_options(got.options))
"""
    said = subprocess.run([sys.executable, "-c", parse, *arguments], capture_output=True, text=True, check=True)
    assert (program, said.stdout) == ("pyocd", "True 683123456 ['firmware.hex'] sector {'auto_unlock': False}\n")


def test_a_missing_programmer_is_named_before_anything_is_written(monkeypatch):
    monkeypatch.setattr(programmers, "find_spec", lambda name: None)
    with pytest.raises(ImuforgeError, match="pip install pyocd"):
        imuforge.flash(MODEL, "nrf52840-dk", port="unused")


@pytest.mark.slow
def test_mpremote_saves_the_users_main_then_flashes_a_real_micropython_twice(tmp_path):
    board, listener = tmp_path / "board", Listener()
    theirs = made_up.write(board / "main.py", "import time\nwhile True:\n    time.sleep(0.05)  # läuft\n").read_bytes()
    made_up.write(board / "notes.txt", "theirs too")
    options = {"backups": tmp_path / "saved", "reporter": listener}
    with repl_board(load_board("esp32"), board) as port:
        first = imuforge.flash(None, "esp32", port=port, **options)
        second = imuforge.flash(MODEL, "esp32", port=port, **options)
        counts = np.linspace(-16005, -15990, 24).astype(np.int16).repeat(3).reshape(-1, 3)
        validation = imuforge.validate(MODEL, [rigs.as_recording(MODEL, counts)], port=port)
    assert (first.verified, second.verified, validation.windows, validation.mismatches) == (True, True, 6, 0)
    assert [path.read_bytes() for path in first.saved] == [theirs] and not second.saved
    assert (board / "notes.txt").read_text() == "theirs too"
    assert "main.py on the board" in listener.told[0] and "no sensor answers" in listener.warned[-1]


@pytest.mark.slow
def test_nothing_is_overwritten_if_the_users_main_cannot_be_saved(tmp_path):
    made_up.write(tmp_path / "board/main.py", "precious = 1\n")
    with (
        repl_board(load_board("esp32"), tmp_path / "board") as port,
        pytest.raises(ImuforgeError, match="cannot write"),
    ):
        imuforge.flash(MODEL, "esp32", port=port, backups=tmp_path / "board/main.py/saved")
    assert [(path.name, path.read_text()) for path in (tmp_path / "board").iterdir()] == [("main.py", "precious = 1\n")]
