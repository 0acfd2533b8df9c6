"""Board files: those that ship, the examples, and what users get wrong in their own."""

import re

import numpy as np
import pytest

from imuforge import ImuforgeError
from imuforge.files import shipped
from imuforge.hardware.boards import boards, load_board
from imuforge.hardware.chips import CHIPS
from imuforge.hardware.description import Board
from imuforge.toolchain.compiler import TARGETS

BOARDS = {board.name: board for board in boards()}
EXAMPLES = shipped("hardware") / "examples"
LEFT_HANDED = {"lsm303agr-acc", "lsm303agr-mag", "mag3110", "lsm9ds1"}
MPU = 'parts = [{ part = "mpu6050", address = 0x68 }]'


@pytest.fixture
def own(tmp_path):
    def load(text, base="microbit", name="mine.toml", encoding="utf-8"):
        (tmp_path / name).write_bytes((f'base = "{base}"\n{text}' if base else text).encode(encoding))
        return load_board(tmp_path / name)

    return load


def matrix(axes):
    return np.array([np.eye(3)["xyz".index(axis[-1])] * (-1 if "-" in axis else 1) for axis in axes.split(",")])


def parts(board):
    return [part for imu in board.imu for part in imu.parts]


def test_the_nine_boards_have_their_routes():
    assert {name: board.programmer.route for name, board in BOARDS.items()} == {
        **dict.fromkeys(("microbit", "microbit-v2"), "drive"),
        **{"nrf52840-dk": "pyocd", "esp32-c3": "esptool"},
        **dict.fromkeys(("esp32", "esp32-s3", "m5stickc-plus", "xiao-nrf52840-sense", "nano33ble"), "mpremote"),
    }


def test_every_chip_that_a_file_may_name_for_bare_metal_has_firmware_and_a_compiler():
    for name, chip in CHIPS.items():
        if chip.bare_metal:
            assert list((shipped("firmware") / "chips" / name).glob("*.[ch]")), name
            assert chip.bare_metal.core in TARGETS


@pytest.mark.parametrize("name", BOARDS)
def test_every_part_is_mapped_to_a_right_handed_frame(name):
    for part in parts(BOARDS[name]):
        assert round(np.linalg.det(matrix(part.axes))) == (-1 if part.part in LEFT_HANDED else 1), part


def test_boards_with_a_drive_are_told_apart_by_serial_number():
    first, second = (set(BOARDS[name].programmer.serial_prefixes) for name in ("microbit", "microbit-v2"))
    assert first and second and not first & second


def test_the_manual_lists_each_board_with_its_parts_and_every_key():
    manual = (shipped("hardware").parent / "docs/reference/boards.md").read_text("utf-8")
    for name, board in BOARDS.items():
        row = re.search(rf"^\| `{name}` \|.*", manual, re.MULTILINE)[0]
        assert all(f"`{word}`" in row for word in (board.chip, *(part.part for part in parts(board))))
        assert board.programmer.route in row
    schema = Board.model_json_schema()
    keys = {key for table in (schema, *schema["$defs"].values()) for key in table["properties"]}
    assert keys <= set(re.findall(r"\w+", " ".join(re.findall(r"`(.*?)`", manual))))


@pytest.mark.parametrize("page", ["docs/reference/boards.md", "hardware/mounting.md"])
def test_the_board_files_in_the_manual_load(own, page):
    blocks = re.findall(r"```toml\n(.*?)```", (shipped("hardware").parent / page).read_text("utf-8"), re.DOTALL)
    assert blocks
    for block in blocks:
        assert own(block, base=None) != BOARDS[re.search(r'base = "(.*)"', block)[1]].model_copy(
            update={"name": "mine"}
        )


def test_the_examples_load():
    two, many, plus2 = (load_board(EXAMPLES / f"{name}.toml") for name in ("two-imus", "multiplexer", "m5stickc-plus2"))
    assert {imu.position: imu.addresses for imu in two.imu} == {"LA": {0x68, 0x6A}, "LL": {0x69, 0x6B}}
    assert [(imu.position, imu.multiplexer.channel) for imu in many.imu] == [("T", 0), ("LA", 1), ("LL", 2)]
    assert (plus2.i2c.sda_pin, plus2.i2c.scl_pin, plus2.i2c.power_pins[0].pin) == (21, 22, 4)


def test_a_base_gives_tables_key_by_key_and_lists_whole(own):
    board = own(f"[i2c]\nsda_pin = 3\n[[imu]]\n{MPU}")
    assert (board.name, board.i2c.sda_pin, board.i2c.scl_pin) == ("mine", 3, 0)
    assert [part.part for part in parts(board)] == ["mpu6050"]
    assert board.programmer == BOARDS["microbit"].programmer


@pytest.mark.parametrize("axes", ["-y,x,z", "y,z,x", "-x,-y,z", "-z,-y,-x"])
def test_axes_at_the_top_turn_every_part(own, axes):
    for turned, part in zip(parts(own(f'axes = "{axes}"', "nano33ble")), parts(BOARDS["nano33ble"]), strict=True):
        assert (matrix(turned.axes) == matrix(axes) @ matrix(part.axes)).all()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_is_read_as_people_type_it_and_windows_saves_it(own, encoding):
    text = 'title = "Jürgen\'s"\r\n[programmer]\r\nusb_ids = ["0D28:0204"]\r\n[[imu]]\r\n'
    board = own(text + 'parts = [{ part = "mpu6050", address = 104, axes = "-Y, +X, Z" }]', encoding=encoding)
    assert (board.title, board.programmer.usb_ids, parts(board)[0].axes) == ("Jürgen's", ("0d28:0204",), "-y,x,z")


def test_a_legacy_code_page_is_not_guessed_at(own):
    with pytest.raises(ImuforgeError, match="on line 2 that is not UTF-8; save it as UTF-8"):
        own('title = "Jürgen"', encoding="cp1252")


def test_the_pins_of_a_micropython_chip_that_is_not_known_are_taken_on_trust(own):
    assert own('chip = "esp32c6"\n[i2c]\nsda_pin = 6\nscl_pin = 7', "esp32").chip == "esp32c6"


def test_a_chip_with_usb_serial_needs_no_uart(own):
    text = re.sub(r"[tr]x_pin.*", "", (shipped("hardware") / "esp32-c3.toml").read_text("utf-8"))
    assert own(text, base=None).serial.tx_pin is None
    for changed in (text.replace("usb = true", ""), text.replace("usb = true", "usb = true\ntx_pin = 21")):
        with pytest.raises(ImuforgeError, match="serial needs both tx_pin and rx_pin"):
            own(changed, base=None)


def imu(extra=""):
    return f"[[imu]]\n{extra}\n{MPU}\n"


def behind(channel, address=0x70):
    return imu(f"multiplexer = {{ address = {address}, channel = {channel} }}")


def test_one_address_may_serve_on_different_channels_or_multiplexers(own):
    assert len(own(behind(0) + behind(1) + behind(0, 0x71)).imu) == 3


@pytest.mark.parametrize(
    ("base", "text", "message"),
    [
        ("microbit", "[i2c]\nsda_pin = 32", "i2c.sda_pin cannot be 32: the nrf51's free output pins are 0 to 31"),
        ("microbit-v2", "[serial]\nrx_pin = 42", "serial.rx_pin cannot be 42"),
        ("nano33ble", "[i2c]\npower_pins = [{ pin = 48 }]", "i2c.power_pins cannot be 48"),
        ("esp32", "[i2c]\nscl_pin = 34", "i2c.scl_pin cannot be 34"),
        ("esp32", "[i2c]\nscl_pin = 6", "are 0, 2, 4 to 5, 9 to 10, 12 to 23"),
        ("esp32-s3", "[i2c]\nscl_pin = 22", "i2c.scl_pin cannot be 22"),
        ("esp32-c3", "[i2c]\nscl_pin = 14", "i2c.scl_pin cannot be 14"),
        ("esp32-c3", "[i2c]\nsda_pin = 18", "pin 18 is used twice, by serial.usb and i2c.sda_pin"),
        ("microbit", "[i2c]\nsda_pin = 24", "pin 24 is used twice, by serial.tx_pin and i2c.sda_pin"),
        ("esp32", "[i2c]\npower_pins = [{ pin = 22 }]", "pin 22 is used twice"),
        ("microbit", '[i2c]\nsda_pin = "P1.08"', "i2c.sda_pin: should be a number with no quotes, such as 40"),
        ("microbit", "[i2c]\nsda_pin = 1.08", "such as 40 for P1.08"),
        ("microbit", "[i2c]\nsda_pin = -1", "i2c.sda_pin: should be greater than or equal to 0"),
        ("esp32", "[i2c]\nunit = 2", "i2c.unit must be below 2"),
        ("microbit", "[serial]\nusb = true", "serial.usb is not supported on the nrf51"),
        ("microbit", 'core = "cortex-m7"', 'core must be "cortex-m0" on the nrf51'),
        ("microbit", 'chip = "nrf"', "no bare-metal firmware for nrf, only for nrf51, nrf52833"),
        ("esp32", 'runtime = "bare-metal"', "no bare-metal firmware for esp32"),
        ("esp32", 'chip = "ESP32-S3"', 'as in "esp32s3"'),
        ("microbit", "[ram]\nsize = 0x10000", "ram needs an origin and a size that lie from 0x20000000 to 0x20008000"),
        ("microbit", "[ram]\nsize = 16001", "ram must be in multiples of 8 bytes"),
        ("microbit", "[flash]\nsize = 0", "flash needs an origin and a size"),
        ("esp32", "[ram]\nsize = 0", "ram.size must be the bytes of heap"),
        ("microbit", '[programmer]\nroute = "pyocd"', "the pyocd route needs `target`"),
        ("nrf52840-dk", '[programmer]\nroute = "drive"', "the drive route needs `volume`"),
        ("nrf52840-dk", '[programmer]\nroute = "esptool"', "route must be drive or pyocd on the nrf52840"),
        ("nrf52840-dk", 'runtime = "micropython"', "route must be mpremote under MicroPython"),
        ("nrf52840-dk", '[programmer]\ntarget = "--help"', "programmer.target: '--help' will not do"),
        ("microbit", '[programmer]\nvolume = "/media/MICROBIT"', "not a path"),
        ("microbit", '[programmer]\nusb_ids = ["0x0d28"]', "programmer.usb_ids #1: '0x0d28' will not do"),
        ("microbit", '[programmer]\nusb_ids = "0d28:0204"', "programmer.usb_ids: should be a list"),
        ("microbit", "[settings]\nsda_pin = 99", "that no other key sets"),
        ("microbit", "[settings]\nbig = 0x1_0000_0000", "settings.big: should be less than"),
        ("microbit", 'axes = "y,x,z"', "axes: 'y,x,z' is a mirror image"),
        ("microbit", 'axes = "-x,y,z"', "is a mirror image"),
        ("microbit", 'axes = "x,x,z"', "name each of x, y and z once"),
        ("microbit", imu().replace("0x68", "0xD0"), "imu #1.parts #1.address: an I2C address is from 0x08 to 0x77"),
        ("microbit", imu().replace("0x68", "0xD0"), "includes the read bit, it is 0x68"),
        ("microbit", imu().replace("address", "adress"), "imu #1.parts #1.adress: no such key here"),
        ("microbit", f"[imu]\n{MPU}", "imu: should be a list, headed [[imu]]"),
        ("microbit", imu('position = "left.arm"'), "no dot or comma"),
        ("microbit", imu() + imu(), "imu #1 and imu #2 would both answer at 0x68"),
        ("microbit", imu() + behind(3), "would both answer at 0x68"),
        ("microbit", behind(3) + behind(3), "would both answer at 0x68"),
        ("microbit", behind(0, 0x68), "multiplexer.address: a TCA9548A's address is from 0x70 to 0x77"),
        ("microbit", behind(0).replace("0x68", "0x70"), "imu #1 has a part at 0x70, which is a multiplexer's"),
        ("microbit", behind(8), "imu #1.multiplexer.channel: should be less than 8"),
        ("microbit", imu('position = "LA"') * 2, "both have the position 'LA'"),
        ("microbit", '"two\\nlines" = 1', "two\\nlines: no such key here"),
        ("microbit", "i2c = 1", "i2c: should be a table"),
        ("microbit", f"[i2c]\nunit = 0x{'f' * 5000}", "far too long or deep"),
        ("microbit", "title = unquoted", "is not sound TOML (Invalid value (at line 2"),
        ("microbit2", "", "there is no base board called 'microbit2'; choose from esp32, "),
        (None, '[i2c]\nsda_pin = 1\nscl_pin = 2\nbase = "esp32"', "i2c.base: no such key here"),
        (None, "", "title: missing"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_a_fault_is_named_in_one_line(own, base, text, message):
    with pytest.raises(ImuforgeError, match=re.escape(message)) as caught:
        own(text, base)
    assert "mine.toml" in str(caught.value) and "\n" not in str(caught.value)


@pytest.mark.parametrize("name", ["left leg (2).toml", "Jürgen.toml", f"{'a' * 33}.toml"])
def test_a_file_whose_name_cannot_be_a_boards_asks_for_one(own, name):
    with pytest.raises(ImuforgeError, match="set `name`, or rename the file"):
        own("", name=name)
    assert own('name = "leg"', name=name).name == "leg"


def test_a_board_that_is_not_there_is_told_from_a_file_that_is_not(tmp_path):
    with pytest.raises(ImuforgeError, match="there is no board called 'uno'; choose from esp32, "):
        load_board("uno")
    with pytest.raises(ImuforgeError, match=r"cannot read .*uno\.toml"):
        load_board(tmp_path / "uno.toml")
