"""The ESP32-C3: its image, its firmware, and how strict its emulator is."""

import subprocess
import sys
from contextlib import contextmanager

import numpy as np
import pytest

import imuforge
from imuforge import ImuforgeError
from imuforge.device.building.bare_metal import compile_firmware, firmware_sources, read_image
from imuforge.device.serial.link import open_link
from imuforge.device.serial.protocol import BAUD, REPLY, Frame, Request, Splitter
from imuforge.device.serial.session import Session
from imuforge.emulation import emulator_client
from imuforge.emulation.scenario import Fault, Scenario
from imuforge.hardware.boards import load_board
from imuforge.hardware.description import PowerPin, SerialPort
from imuforge.hardware.image_files import image_files
from imuforge.learning.heads import METHODS
from imuforge.toolchain.elf import Elf
from imuforge_codegen.features import Feature
from support import built, made_up, rigs, scenarios, shared

pytestmark = pytest.mark.slow

BOARD = load_board("esp32-c3")
USB_ONLY = BOARD.model_copy(update={"serial": SerialPort(usb=True)})
UART_ONLY = BOARD.model_copy(update={"serial": SerialPort(tx_pin=21, rx_pin=20)})
OTHER_PINS = BOARD.model_copy(update={"serial": SerialPort(tx_pin=18, rx_pin=3)})
POWERED = BOARD.model_copy(
    update={"i2c": BOARD.i2c.model_copy(update={"power_pins": (PowerPin(pin=10, high_drive=True),)})}
)

SMALL = built.model(built.inputs(100, 100), [Feature(kind="mean", signals=(built.X,))])
"""Its requests are as long as any can be: several times what either port's FIFO holds."""
EVERY_FEATURE = built.model(built.inputs(20, 10))
COUNTS = made_up.hard_counts(100, 3)[:300]
BANNER = "imuforge on esp32-c3"
NO_SENSOR, BUS_ERROR = "imuforge: no sensor answers", "imuforge: error on the sensor's bus"


def compiled(model, board, file=None, old=None, new=""):
    sources = firmware_sources(model, board)
    if file:
        assert old in sources[file]
        sources[file] = sources[file].replace(old, new, 1)
    return compile_firmware(sources, board, model)


def firmware(*change, board=BOARD):
    """The small model's image, with one piece of one source file replaced if asked."""
    return compiled(SMALL, board, *change)[0]


def printed(elf, seconds, scenario, board=BOARD):
    """The lines that a board prints in its first seconds, with no host speaking."""
    return emulator_client.run_script(board, elf, scenario, [(b"", seconds)])[0].output.decode().splitlines()


@contextmanager
def session(elf, board=BOARD):
    with emulator_client.boot_bare_metal(board, elf) as url, open_link(url, BAUD) as link:
        yield Session(link)


def replies(stretch):
    return [heard for heard in Splitter().feed(stretch.output) if isinstance(heard, Frame)]


def still(**settings):
    return scenarios.from_counts(BOARD, SMALL, np.full((2, 3), 1000), **settings)


def image_info(path):
    command = [sys.executable, "-m", "esptool", "image-info", path]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def test_esptool_finds_the_checksum_and_the_hash_valid_unless_a_bit_changes(tmp_path):
    image = imuforge.build(SMALL, "esp32-c3", tmp_path)
    assert [path.name for path in image.files] == ["firmware.elf", "firmware.bin"]
    content = bytearray(image.files[1].read_bytes())
    assert len(content) == image.flash < image.ram
    report = image_info(image.files[1])
    assert report.count("(valid)") == 2
    entry = Elf(image.elf.read_bytes()).entry
    for fact in ("Chip ID: 5 (ESP32-C3)", f"Entry point: {entry:#x}", "Flash mode: DIO", "4MB", "v0.3", "IRAM", "DRAM"):
        assert fact in report
    content[100] ^= 1
    (tmp_path / "changed.bin").write_bytes(content)
    assert "(valid)" not in image_info(tmp_path / "changed.bin")


@pytest.mark.parametrize(("place", "fault"), [(27, "not in free RAM"), (100, "wrong checksum")])
def test_the_emulated_rom_refuses_a_changed_image(monkeypatch, place, fault):
    content = bytearray(image_files(firmware(), BOARD)["firmware.bin"])
    content[place] ^= 2
    monkeypatch.setattr(emulator_client, "image_files", lambda elf, board: {"firmware.bin": content})
    with pytest.raises(ImuforgeError, match=fault), session(firmware()):
        pass


@pytest.mark.parametrize("method", METHODS)
def test_every_head_decides_as_the_reference_does(recordings, method):
    model = shared.trained(recordings, model=method)
    one_of_each = list({recording.label: recording for recording in recordings}.values())
    validation = imuforge.validate(model, one_of_each, emulate="esp32-c3")
    assert validation.windows > 0
    assert validation.mismatches == 0


def test_every_feature_links_with_no_library_and_is_exact():
    recording = rigs.as_recording(EVERY_FEATURE, made_up.hard_counts(20, 3))
    validation = imuforge.validate(EVERY_FEATURE, [recording], emulate="esp32-c3")
    assert validation.windows > 0
    assert validation.mismatches == 0


@pytest.mark.parametrize(
    ("built_for", "wired_as"),
    [(USB_ONLY, USB_ONLY), (OTHER_PINS, OTHER_PINS), (BOARD, UART_ONLY)],
    ids=["USB alone", "the UART alone, on other pins", "the UART, with no host on USB"],
)
def test_either_port_prints_unasked_and_carries_a_replay(built_for, wired_as):
    elf = firmware(board=built_for)
    banner, decision = printed(elf, 5, still(), wired_as)
    assert (banner, decision[-1]) == (BANNER, "%")
    with emulator_client.boot_bare_metal(wired_as, elf) as url:
        validation = imuforge.validate(SMALL, [rigs.as_recording(SMALL, COUNTS)], port=url)
    assert (validation.windows, validation.mismatches) == (3, 0)


@pytest.mark.parametrize("board", [BOARD, UART_ONLY], ids=["USB", "UART"])
def test_a_long_request_is_not_lost_while_the_core_is_busy(board):
    work = "for (volatile int turn = 0; turn < 500000; turn++) {} const bool heard ="  # outlasts the request's 45 ms
    elf = firmware("main.c", "const bool heard =", work)
    reset = Frame(Request.RESET, 1, b"").encode()
    samples = Frame(Request.SAMPLES, 2, COUNTS[:85].astype("<i2").tobytes()).encode()
    *_, last = emulator_client.run_script(board, elf, still(), [(b"", 1), (reset, 1), (samples, 2)])
    assert replies(last) == [Frame(Request.SAMPLES | REPLY, 2, b"")]


def test_the_firmware_outlasts_every_watchdog_and_sleeps_between_samples():
    start, later = emulator_client.run_script(BOARD, firmware(), still(), [(b"", 1), (b"", 4)])
    assert start.output.decode().splitlines() == [BANNER]
    assert [line[-1] for line in later.output.decode().splitlines()] == ["%"]
    assert later.instructions < 0.01 * 4 * 40e6


@pytest.mark.parametrize(
    ("left_out", "reason"),
    [
        ("RTC_WDTWPROTECT = WDT_KEY;", "(SYS_RTC_WDT)"),
        ("RTC_SWD_WPROTECT = SWD_KEY;", "(SYS_SUPER_WDT)"),
        ("TIMG_WDTCONFIG0(group) |= TIMG_WDT_CONF_UPDATE_EN;", "(CORE_MWDT0)"),
    ],
)
def test_a_watchdog_that_is_left_running_resets_the_chip(left_out, reason):
    lines = printed(firmware("chip.c", left_out), 4, Scenario())
    assert any(line.endswith(reason) for line in lines)
    assert lines.count(BANNER) > 1


@pytest.mark.parametrize(
    ("board", "change"),
    [
        (BOARD, ("i2c.c", "peripheral_reset(PERIP_I2C);")),
        (BOARD, ("i2c.c", "GPIO_FUNC_IN_SEL(SIGNAL_SDA) =", "GPIO_FUNC_IN_SEL(SIGNAL_SCL) =")),
        (POWERED, ("chip.c", "pin_drive(pin, SIGNAL_GPIO);")),
    ],
    ids=["no clock", "no input", "no power"],
)
def test_the_sensor_is_silent_if_the_firmware_skips_a_step(board, change):
    _, complaint = printed(firmware(*change, board=board), 5, still(), board)
    assert complaint in (NO_SENSOR, BUS_ERROR)


def test_a_powered_sensor_on_a_stuck_bus_is_clocked_free():
    stuck = Fault(kind="stuck", start_us=1_000_000, end_us=1_200_000)
    lines = printed(firmware(board=POWERED), 7, still(faults=(stuck,)), POWERED)
    assert lines[:3] == [BANNER, BUS_ERROR, "imuforge: the sensor is back"]
    assert lines[-1].endswith("%")


def test_the_clock_counts_instructions_at_40_mhz():
    def busy_us(elf):
        with session(elf) as device:
            return device.replay(COUNTS).busy_us / len(COUNTS)

    padded = firmware("main.c", "return har_push(", '__asm__ volatile(".rept 4000; nop; .endr"); return har_push(')
    assert busy_us(padded) - busy_us(firmware()) == pytest.approx(4000 / 40, abs=1)


@pytest.mark.parametrize("name", ["esp32-c3", "nrf52840-dk"])
def test_the_stack_stays_within_what_is_reported(name):
    """The emulator fills RAM with 0xa5, and the firmware tells how far down that has changed."""
    board, model = load_board(name), EVERY_FEATURE
    probe = """
        extern uint32_t stack_top[];
        uint32_t *deepest = stack_top;
        __asm__("" : "+r"(deepest));
        for (deepest -= 1024; *deepest == 0xa5a5a5a5; deepest++) {}
        health.dropped = (uint32_t)stack_top - (uint32_t)deepest;
        chip_sleep();
    """
    elf, used = compiled(model, board, "main.c", "chip_sleep();", probe)
    reported = board.ram.origin + used.ram - Elf(elf).address_of("bss_end")
    with session(elf, board) as device:
        device.replay(COUNTS[:25])
        assert reported / 4 < device.status().dropped <= reported


def test_code_counts_against_ram():
    elf, used = compiled(SMALL, BOARD)
    assert used.ram > Elf(elf).flash_bytes() + Elf(elf).static_ram_bytes()
    tight = BOARD.model_copy(update={"ram": BOARD.ram.model_copy(update={"size": used.ram - 8})})
    with pytest.raises(ImuforgeError, match=rf"needs {used.ram:,} bytes of RAM .* train with --flash \d+ --ram"):
        compiled(SMALL, tight)


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("[ram]\nsize = 0x6_0000", "cannot load an image into that RAM"),
        ("[flash]\norigin = 0x1_0000", "start of flash"),
    ],
    ids=["RAM", "flash"],
)
def test_a_board_that_the_rom_would_not_start_is_refused(tmp_path, text, fault):
    (tmp_path / "mine.toml").write_text(f'base = "esp32-c3"\n{text}')
    with pytest.raises(ImuforgeError, match=fault):
        imuforge.build(SMALL, tmp_path / "mine.toml", tmp_path)


def test_an_image_of_another_board_is_refused(tmp_path):
    ours, theirs = tmp_path / "esp32-c3.elf", tmp_path / "microbit.elf"
    ours.write_bytes(firmware())
    theirs.write_bytes(rigs.firmware(SMALL))
    assert read_image(ours, BOARD) == firmware()
    for path, name in ((ours, "microbit"), (theirs, "esp32-c3"), (theirs, "microbit-v2")):
        with pytest.raises(ImuforgeError, match=f"not an image for {name}"):
            read_image(path, load_board(name))
