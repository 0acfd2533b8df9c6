"""Flashing MicroPython boards with stock mpremote, onto real LittleFS of each board's size."""

import numpy as np
import pytest

import imuforge
from imuforge import ImuforgeError
from imuforge.device.building.image import build_firmware
from imuforge.hardware.boards import load_board
from support import built, made_up, rigs
from support.fake_device import Listener
from support.repl_board import repl_board

MODEL = built.ladder(3)
NANO = load_board("nano33ble")


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def fill(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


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


@pytest.mark.slow
def test_a_nano_that_is_unplugged_while_it_is_flashed_is_mended_and_keeps_the_users_files(tmp_path):
    board, saved = tmp_path / "board", tmp_path / "saved"
    theirs = {"lib/mine.py": b"x = 1\n" * 99, "imuforge_wearer0.bin": bytes(200), "har.py": b"mine = True\n" * 20}
    fill(board, build_firmware(MODEL, NANO).files | theirs)
    with (
        repl_board(NANO, board, unplug_after=20_000) as port,
        pytest.raises(ImuforgeError, match=r"mpremote failed .* flash again"),
    ):
        imuforge.flash(None, "nano33ble", port=port, backups=saved)
    assert contents(board) == theirs | {"imuforge.pack": b""}
    with repl_board(NANO, board) as port:
        assert imuforge.flash(None, "nano33ble", port=port, backups=saved).verified
    assert contents(board).items() > theirs.items() and not saved.exists()


@pytest.mark.slow
def test_a_board_too_full_of_the_users_files_is_left_as_it_is(tmp_path):
    fill(tmp_path / "board", theirs := {"log.csv": bytes(45_000), "main.py": b"mine = True\n" * 20})
    with (
        repl_board(NANO, tmp_path / "board") as port,
        pytest.raises(ImuforgeError, match=r"needs [\d,]+ bytes .* leave 8,192, so nothing was changed"),
    ):
        imuforge.flash(MODEL, "nano33ble", port=port, backups=tmp_path / "saved")
    assert contents(tmp_path / "board") == theirs


@pytest.mark.slow
def test_a_crowded_board_gets_the_pack_and_a_file_that_the_user_changed_is_saved(tmp_path):
    xiao = load_board("xiao-nrf52840-sense")
    old = build_firmware(MODEL, xiao).files
    changed = old["main.py"].replace(b"free some", b"FREE SOME")
    fill(tmp_path / "board", {"main.py": changed, "har.py": old["har.py"], "log.csv": bytes(200_000)})
    with repl_board(xiao, tmp_path / "board") as port:
        done = imuforge.flash(MODEL, "xiao-nrf52840-sense", port=port, backups=tmp_path / "saved")
    assert done.verified and [path.read_bytes() for path in done.saved] == [changed]
    assert sorted(contents(tmp_path / "board")) == ["imuforge.pack", "log.csv", "main.py"]
