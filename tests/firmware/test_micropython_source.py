"""The MicroPython firmware's source, before the boards' compiler and a type checker."""

import subprocess

import pytest

from imuforge.device.building.micropython import micropython_files
from imuforge.device.frames import FrameFormat
from imuforge.files import shipped
from imuforge.hardware.boards import load_board
from support import built, micropython
from support.micropython_stubs import type_errors

MODEL = built.model()


def write(folder, task, board):
    files, _ = micropython_files(task, load_board(board))
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return list(files)


@pytest.mark.slow
@pytest.mark.parametrize(("board", "architecture"), [("esp32", "xtensawin"), ("nano33ble", "armv7emsp")])
def test_mpy_cross_takes_every_file(tmp_path, board, architecture):
    mpy_cross = micropython.program("mpy-cross", "PyPI's mpy-cross")
    for name in write(tmp_path, FrameFormat.of(MODEL), board):
        subprocess.run([mpy_cross, f"-march={architecture}", name], cwd=tmp_path, check=True)
        assert (tmp_path / name).with_suffix(".mpy").read_bytes().startswith(b"M")


@pytest.mark.slow
def test_it_passes_a_strict_type_check_against_micropython_stubs(tmp_path):
    names = write(tmp_path, FrameFormat.of(MODEL), "esp32")
    (tmp_path / "nrf.py").write_bytes((shipped("firmware") / "micropython/ports/nrf/imuforge_port.py").read_bytes())
    (tmp_path / "wrong.py").write_text("import time\ntime.monotonic()\ntime.ticks_ms()\n")
    names = [name for name in names if name not in ("imuforge_imu.py", "imuforge_parts.py")]  # the driver is untyped
    (error,) = type_errors(tmp_path, [*names, "nrf.py", "wrong.py"], "--strict", "--allow-untyped-calls")
    assert error.startswith("wrong.py:2:")
