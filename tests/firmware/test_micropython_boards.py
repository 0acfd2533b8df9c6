"""The five MicroPython boards as a user meets them: built, validated in emulation, and reached by mpremote."""

import subprocess
import sys
from contextlib import ExitStack

import pytest

import imuforge
from imuforge.device.building.micropython import micropython_files
from imuforge.device.frames import FrameFormat
from imuforge.device.serial.link import open_link
from imuforge.device.serial.protocol import BAUD
from imuforge.device.serial.session import Session
from imuforge.emulation.micropython import interpreter
from imuforge.emulation.scenario import Scenario
from imuforge.hardware.boards import boards, load_board
from imuforge.hardware.errors import LinkError
from support import built, made_up, micropython, rigs
from support.repl_board import repl_board, require_interpreter

NAMES = ["esp32", "esp32-s3", "m5stickc-plus", "nano33ble", "xiao-nrf52840-sense"]
MODEL = built.model(built.inputs(8, 4))
RECORDING = rigs.as_recording(MODEL, made_up.hard_counts(8, 3))
ESP32 = load_board("esp32")


def first_line(board, main):
    require_interpreter()
    files = {"main.py": main.encode()}
    with interpreter.boot_micropython(load_board(board), files, Scenario()) as url, open_link(url, BAUD) as link:
        for _ in range(3000):
            if lines := link.listen():
                return lines[0]
    return None


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_each_board_validates_in_emulation_and_claims_no_time(name):
    require_interpreter()
    found = imuforge.validate(MODEL, [RECORDING], emulate=name)
    assert (found.board, found.mismatches, found.decision_us) == (name, 0, None) and found.windows > 30


def test_flash_can_tell_every_file_from_a_users_own():
    assert [board.name for board in boards() if board.runtime == "micropython"] == NAMES
    for task in (MODEL, FrameFormat.of(MODEL)):
        files, used = micropython_files(task, load_board("nano33ble"))
        assert [name for name in files if not name.startswith("imuforge_")] == ["har.py", "main.py"]
        assert files["main.py"].startswith(b"# Written by imuforge.\n")
        assert used.flash == sum(map(len, files.values()))


@pytest.mark.slow
@pytest.mark.parametrize("heap", [48_000, 12_000], ids=["for the model", "for the firmware"])
def test_a_heap_that_is_too_small_is_reported_as_that(tmp_path, heap):
    require_interpreter()
    (tmp_path / "small.toml").write_text(f'base = "esp32"\nram = {{ origin = 0, size = {heap} }}\n')
    with pytest.raises(LinkError, match="out of memory"):
        imuforge.validate(built.ladder(12_000), [RECORDING], emulate=tmp_path / "small.toml")


@pytest.mark.parametrize(
    ("board", "statement", "raised"),
    [
        ("esp32", "import socket; machine.Pin(21, machine.Pin.OUT, drive=3)", "nothing"),
        ("esp32", "import termios", "ImportError"),
        ("esp32", "machine.Pin(24)", "ValueError"),
        ("nano33ble", "import bmi270", "nothing"),
        ("xiao-nrf52840-sense", "import bmi270", "ImportError"),
        ("xiao-nrf52840-sense", "import socket", "ImportError"),
        ("xiao-nrf52840-sense", "machine.Pin(40, machine.Pin.OUT, drive=3)", "TypeError"),
        ("xiao-nrf52840-sense", "machine.Timer(2, period=9, mode=1, callback=[].append)", "ValueError"),
    ],
)
def test_a_virtual_board_offers_only_what_its_port_has(board, statement, raised):
    main = f"import machine\ntry:\n    {statement}\n    print('nothing')\n"
    assert first_line(board, main + "except Exception as error:\n    print(type(error).__name__)\n") == raised


def test_a_virtual_board_has_the_heap_of_its_file():
    assert -2000 < int(first_line("esp32", "import gc\ngc.collect()\nprint(gc.mem_free())")) - ESP32.ram.size <= 0


@pytest.mark.parametrize("name", ["nano33ble", "xiao-nrf52840-sense"])
def test_a_virtual_board_runs_out_of_room_where_its_file_system_ends(name):
    main = "with open('log', 'wb') as file:\n try:\n  while True: size = file.write(bytes(512)) + file.tell()\n"
    error, size = first_line(name, main + " except OSError as error: print(error.errno, size)\n").split()
    assert error == "28" and 2 * 4096 <= load_board(name).file_system - int(size) < 4 * 4096


@pytest.mark.parametrize("connect", [False, True])
def test_storage_keeps_its_files_and_gains_the_boards_however_long_its_path(tmp_path, connect):
    require_interpreter()
    storage = made_up.write(tmp_path / ("läng" * 40) / ("x" * 200) / "lib/kept.py", "kept").parents[1]
    files = {"main.py": b"with open('new', 'w') as file: file.write('new')\nprint('done')"}
    with interpreter.boot_micropython(ESP32, files, Scenario(storage=str(storage))) as url, ExitStack() as stack:
        link = connect and stack.enter_context(open_link(url, BAUD))
        assert not link or any(link.listen() for _ in range(3000))
    assert (storage / "lib/kept.py").read_text() == "kept" and (not connect or (storage / "new").read_text() == "new")


@pytest.mark.parametrize("connect", [False, True])
def test_the_interpreter_ends_with_the_block_even_if_it_spins(monkeypatch, connect):
    require_interpreter()
    started, popen = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: started.append(popen(*a, **k)) or started[-1])
    with interpreter.boot_micropython(ESP32, {"main.py": b"while True: pass"}, Scenario()) as url:
        if connect:
            with open_link(url, BAUD) as link:
                link.listen()
        assert started[0].poll() is None
    assert started[0].returncode is not None


@pytest.mark.parametrize(("platform", "remedy"), [("linux", "pip install"), ("win32", "--emulate microbit")])
def test_without_an_interpreter_it_says_what_to_do(monkeypatch, platform, remedy):
    monkeypatch.setattr(interpreter, "find_spec", lambda name: None)
    monkeypatch.setattr(sys, "platform", platform)
    with pytest.raises(imuforge.ImuforgeError, match=remedy), interpreter.boot_micropython(ESP32, {}, Scenario()):
        pass


@pytest.mark.slow
def test_stock_mpremote_gets_past_the_running_firmware_and_starts_it_again(tmp_path):
    mpremote = micropython.program("mpremote", "PyPI's mpremote")
    for name, content in micropython_files(MODEL, ESP32)[0].items():
        (tmp_path / name).write_bytes(content)
    with repl_board(ESP32, tmp_path) as port:
        for _ in range(2):
            with open_link(port, BAUD) as link:
                assert Session(link).hello.model_hash == MODEL.hash
            command = [mpremote, "connect", f"port:{port}", "eval", "6 * 7", "+", "reset"]
            assert subprocess.run(command, capture_output=True, timeout=120).stdout.strip() == b"42"
