"""The wiring diagrams in hardware/wiring, read as a user would: from the labels on each wire of the picture."""

import re
import runpy
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from imuforge.files import shipped
from imuforge.hardware.boards import load_board
from support.host_c import require

WIRING = shipped("hardware") / "wiring"
DRAW = runpy.run_path(str(WIRING / "draw.py"))
BOARDS = {board.name: board for board in DRAW["drawn_boards"]()}


def texts(path):
    return [element.text or "" for element in ElementTree.parse(path).iterfind(".//{*}text")]


def wires(path):
    """Where the wire to each pin comes from."""
    ends = [text for text in texts(path) if re.fullmatch(r"\w+:\S+", text)]
    return dict(zip(ends[1::2], ends[::2], strict=True))


def check_picture(path, board):
    drawn = wires(path)

    def origin(pin):
        return origin(drawn[pin]) if pin in drawn else pin.removeprefix("Board:")

    def number(pin):
        port, bit = re.fullmatch(r"(?:GPIO|P(\d)\.)(\d+)", origin(pin)).groups()
        return 32 * int(port or 0) + int(bit)

    def level(pin):
        return {"GND": 0, "3V3": 1, "VDD": 1}[origin(pin)]

    for count, imu in enumerate(board.imu, 1):
        name = on_bus = f"IMU{count}"
        if imu.multiplexer:
            on_bus, channel = drawn[f"{name}:SDA"].split(":")[0], imu.multiplexer.channel
            assert [drawn[f"{name}:{line}"] for line in ("SDA", "SCL")] == [f"{on_bus}:S{c}{channel}" for c in "DC"]
            assert 0x70 + sum(level(f"{on_bus}:A{bit}") << bit for bit in range(3)) == imu.multiplexer.address
        assert (number(f"{on_bus}:SDA"), number(f"{on_bus}:SCL")) == (board.i2c.sda_pin, board.i2c.scl_pin)
        assert (level(f"{name}:GND"), level(f"{name}:VCC")) == (0, 1)
        high, listed = level(f"{name}:AD0/SA0"), {(part.part, part.address) for part in imu.parts}
        assert {("mpu6050", 0x68 + high), ("lsm6ds3", 0x6A + high)} <= listed


def test_every_board_with_no_sensor_of_its_own_is_drawn_and_shown():
    assert set(BOARDS) == {"nrf52840-dk", "esp32-c3", "esp32", "esp32-s3", "two-imus", "multiplexer"}
    assert {path.stem for path in WIRING.glob("*.svg")} == {path.stem for path in WIRING.glob("*.yml")} == set(BOARDS)
    assert set(re.findall(r"wiring/([\w-]+)\.svg", (WIRING.parent / "README.md").read_text("utf-8"))) == set(BOARDS)


@pytest.mark.parametrize("name", BOARDS)
def test_a_picture_has_the_pins_and_addresses_of_its_board(name):
    check_picture(WIRING / f"{name}.svg", BOARDS[name])


@pytest.mark.parametrize("name", BOARDS)
def test_a_picture_is_not_stale(name):
    source, remedy = DRAW["source"](BOARDS[name]), "run hardware/wiring/draw.py"
    assert (WIRING / f"{name}.yml").read_text("utf-8") == source, remedy
    assert DRAW["stamp"](source) in (WIRING / f"{name}.svg").read_text("utf-8"), remedy


@pytest.mark.slow
def test_a_users_own_board_is_drawn(tmp_path):
    require("dot")
    (tmp_path / "mine.toml").write_text(
        """
        base = "nrf52840-dk"
        title = "Arm & <leg>"
        i2c = { sda_pin = 40, scl_pin = 3 }
        [[imu]]
        multiplexer = { address = 0x73, channel = 5 }
        parts = [{ part = "mpu6050", address = 0x69 }, { part = "lsm6ds3", address = 0x6B }]
        """
    )
    subprocess.run([sys.executable, WIRING / "draw.py", "mine.toml"], cwd=tmp_path, check=True)
    check_picture(tmp_path / "mine.svg", load_board(tmp_path / "mine.toml"))
    assert "Arm & <leg>" in texts(tmp_path / "mine.svg")
