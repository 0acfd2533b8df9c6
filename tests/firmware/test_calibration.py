"""A stored calibration in the firmware: its arithmetic in C and MicroPython, its requests, and power cuts."""

import random
import struct
import zlib
from fractions import Fraction
from math import floor

import numpy as np
import pytest

from imuforge.device.building.bare_metal import compile_firmware, firmware_sources
from imuforge.device.building.flash_slots import calibration_slots, slots_of
from imuforge.device.calibration.client import CalibrationClient
from imuforge.device.calibration.record import Record
from imuforge.device.sensors.drivers import c_driver, micropython_driver
from imuforge.device.sensors.identity import SensorId
from imuforge.device.serial.link import open_link
from imuforge.device.serial.protocol import Action, EnrolState, Frame, Request, Result
from imuforge.emulation.emulator_client import run_script
from imuforge.emulation.scenario import PowerCut, Scenario
from imuforge.files import shipped
from imuforge.hardware.boards import load_board
from imuforge.hardware.description import Multiplexer
from support import driver_rig, enrolling, host_c, micropython, rigs
from support.enrolling import enrolment_requests, replies, without_sensors
from support.paths import FIXTURES

ACC, GYRO = SensorId("acc", 0x68), SensorId("gyro", 0x68)
MAG = SensorId("mag", 0x1E, Multiplexer(address=0x71, channel=5))
FRAMES = driver_rig.frames_of({"a.gyro": 245, "a.acc": 16, "b.mag": 4900})
IMUS = (
    driver_rig.imu_of(("mpu6050", 0x68, "-y,z,-x"), position="a"),
    driver_rig.imu_of(("lsm303agr-mag", 0x1E, "z,-x,y"), position="b", behind=(0x71, 5)),
)
READ = b"\0"

# Both read lines of hex. The first byte is R and a request follows, F and a frame, or B to boot again.
C_MAIN = r"""
#include <stdio.h>
#include <string.h>
#include "calibration.h"
#include "imu_parts.h"

static uint32_t slots[2][CALIBRATION_WORDS];
static uint32_t get(int slot, int word) { return slots[slot][word]; }
static void erase(int slot) { memset(slots[slot], 0xFF, sizeof slots[slot]); }
static void set(int slot, int word, uint32_t value) { slots[slot][word] &= value; }
const imu_source *imu_source_of(int sensor) { return &(sensor < 2 ? outputs_0 + sensor : outputs_1)->source; }

int main(void)
{
    static int16_t offsets[9], frame[9];
    static const calibration_storage storage = {get, erase, set};
    static const calibration self = {&storage, offsets, 3};
    (void)imu_parts, (void)imu_multiplexers;
    for (char line[600]; fgets(line, sizeof line, stdin); puts("")) {
        uint8_t bytes[300];
        int size = 0;
        while (sscanf(line + 1 + 2 * size, "%2hhx", bytes + size) == 1) {
            size++;
        }
        if (line[0] == 'B') {
            memset(offsets, 0, sizeof offsets);
            calibration_load(&self);
        } else if (line[0] == 'F') {
            memcpy(frame, bytes, sizeof frame);
            calibration_apply(&self, frame);
            memcpy(bytes, frame, sizeof frame);
        } else if ((size = calibration_answer(&self, bytes, size)) < 0) {
            printf("%d", size);
        }
        for (int at = 0; at < size; at++) {
            printf("%02x", bytes[at]);
        }
    }
    return 0;
}
"""
PYTHON_MAIN = """
import array, micropython, sys
from imuforge_calibration import Calibration
from imuforge_parts import PARTS

sources = [PARTS[sensor // 2]["sources"][sensor] for sensor in range(3)]
for line in sys.stdin:
    reply = bytearray(bytes.fromhex(line[1:].strip()))
    if line[0] == "B":
        calibration = Calibration(sources)
        calibration.load()
    elif line[0] == "F":
        reply = array.array("h", reply)
        micropython.heap_lock()
        calibration.apply(reply)
        micropython.heap_unlock()
    else:
        reply = calibration.answer(reply)
    print(-reply if isinstance(reply, int) else "".join("%02x" % byte for byte in bytes(reply)))
"""


@pytest.fixture(scope="module")
def in_c(tmp_path_factory):
    sources = c_driver(FRAMES, driver_rig.board_of(*IMUS)) | {"main.c": C_MAIN}
    sources["imu.h"] = (shipped("firmware") / "imu.h").read_text()
    program = host_c.compile_c(tmp_path_factory.mktemp("calibration"), sources, ["main.c", "calibration.c"])
    return lambda lines: program("\n".join([*lines, ""]).encode()).decode().splitlines()


@pytest.fixture
def in_python(tmp_path):
    files = micropython_driver(FRAMES, driver_rig.board_of(*IMUS, engine="micropython"))
    files["imuforge_frames.py"] = (shipped("firmware") / "micropython/imuforge_frames.py").read_text()
    host_c.write_sources(tmp_path, files)

    def run(lines):
        return micropython.run(tmp_path, PYTHON_MAIN, 32, stdin="\n".join([*lines, ""]).encode()).decode().splitlines()

    return run


def write(record):
    return b"\1" + record.encode()


def exact_offsets(stored):
    """In the frame's order, axes and counts, by fractions."""
    (gx, gy, gz), (ax, ay, az), (mx, my, mz) = (stored.get(each, (0, 0, 0)) for each in (GYRO, ACC, MAG))
    ratios = np.repeat([Fraction(2000, 245), Fraction(1), Fraction(1024, 4900)], 3)
    exact = ratios * [-gy, gz, -gx, -ay, az, -ax, mz, -mx, my]
    return np.clip([floor(each + Fraction(1, 2)) for each in exact], -32768, 32767)


@pytest.mark.slow
def test_c_and_micropython_subtract_the_same_counts_which_are_the_offsets_in_the_frames_axes_and_scale(in_c, in_python):
    rng, lines, expected = np.random.default_rng(0), ["B"], {}
    for sequence in range(1, 40):
        most = rng.choice([5, 500, 32768])
        sensors = [each for each in (MAG, SensorId("acc", 0x69), ACC, GYRO) if rng.random() < 0.8]
        stored = {each: tuple(rng.integers(-most, most, 3).tolist()) for each in sensors}
        stored |= {ACC: (-32768, 32767, -32768)} if sequence == 1 else {}
        lines += ["R" + write(Record(sequence, stored)).hex(), *["B"] * (sequence % 2)]
        for frame in (*rng.integers(-32768, 32768, (3, 9)), np.full(9, 32767), np.full(9, -32768)):
            expected[len(lines)] = np.clip(frame - exact_offsets(stored), -32768, 32767)
            lines.append("F" + frame.astype("<i2").tobytes().hex())
    answers = in_c(lines)
    assert in_python(lines) == answers
    errors = np.abs([np.frombuffer(bytes.fromhex(answers[at]), "<i2") - each for at, each in expected.items()])
    assert not errors[:, 3:6].any() and errors.max() <= 1  # exact at the scale that training gives every model


@pytest.mark.slow
def test_both_answer_random_and_damaged_requests_alike(in_c, in_python):
    rng, lines = random.Random(0), ["B"]
    for number in range(400):
        sensors = [ACC, MAG, *(SensorId("gyro", address) for address in range(8, 34))][: rng.choice([0, 2, 27, 28])]
        sound = write(Record(number // 3 + rng.randrange(3), dict.fromkeys(sensors, (number, -1, 7))))
        at = rng.randrange(len(sound))
        flipped = sound[:at] + bytes([sound[at] ^ 1 << rng.randrange(8)]) + sound[at + 1 :]
        requests = [sound, sound, flipped, sound[:at], sound + bytes(4), READ, bytes([2, rng.randrange(5)]), b"\3"]
        lines += ["R" + rng.choice(requests).hex(), *["B"] * (number % 7 == 0)]
    answers = in_c(lines)
    assert in_python(lines) == answers
    assert {"-1", "-2", ""} < set(answers) and {len(each) // 2 for each in answers} >= {11, 17, 33, 233}


@pytest.mark.slow
def test_the_record_of_version_1_still_opens(in_c, in_python):
    content = bytes.fromhex((FIXTURES / "calibration-v1.hex").read_text())
    stored = {ACC: (100, -200, 300), GYRO: (-5, 0, 49), MAG: (960, -320, 16)}
    assert Record.decode(content) == Record(7, stored) and zlib.crc32(content) == 0x2144DF1C
    lines = ["B", "R01" + content.hex(), "B", "R0201", "R0202"]
    sources = [struct.pack("<Hbhbhbh", 0x4068, -2, 200, 3, 300, -1, -100), bytes.fromhex("9ee6 030300 ff37ff 02bdff")]
    assert in_c(lines)[3:] == in_python(lines)[3:] == [each.hex() for each in sources]


@pytest.mark.slow
def test_a_file_that_is_cut_off_leaves_the_old_calibration(in_python, tmp_path):
    old, new = Record(2, {ACC: (2, 2, 2)}), Record(3, {ACC: (3, 3, 3)})
    in_python(["B", *("R" + write(each).hex() for each in (Record(1, {}), old, new))])
    file = tmp_path / "imuforge_calibration0.bin"
    assert file.read_bytes() == new.encode()
    for size in (0, 3, 12, len(new.encode()) - 1):
        file.write_bytes(new.encode()[:size])
        assert in_python(["B", "R00"])[1] == write(old).hex()


def calibrate(payload):
    return Frame(Request.CALIBRATE, 1, payload).encode()


@pytest.mark.slow
@pytest.mark.parametrize("board", ["microbit", "esp32-c3"])
def test_a_power_cut_at_each_step_leaves_the_old_calibration_or_the_new_and_spares_the_enrolment(board, tmp_path):
    board, elf = without_sensors(board)
    scenario, held = Scenario(storage=str(tmp_path)), Record(2, {ACC: (2, 2, 2)})
    enrolling_steps, enrolment = enrolment_requests(100)
    first = [(b"", 0.05), (enrolling_steps, 0.2), (calibrate(write(Record(1, {}))), 0.2), (calibrate(write(held)), 0.2)]
    run_script(board, elf, scenario, first)

    operations = 1 + len(held.encode()) // 4
    cuts = [PowerCut(operation=at, done=done) for done in (0, 0.5, 1) for at in range(1, operations + 1)]
    news = [Record(3, {ACC: (number, -number, 3)}) for number in range(len(cuts))]
    script = [(b"", 0.05), *(step for new in news for step in ((calibrate(write(new)), 0.2), (calibrate(READ), 0.01)))]
    script.append((enrolling.frames([enrolling.enrol(Action.READ)])[0], 0.01))
    _, *steps, last = run_script(board, elf, scenario.model_copy(update={"power_cuts": tuple(cuts)}), script)
    assert all(b"imuforge on" in saving.output for saving in steps[::2])
    found = [Record.decode(replies(reading.output)[0].payload[1:]) for reading in steps[1::2]]
    assert found == [held] * (len(cuts) - 1) + news[-1:]
    state = EnrolState.decode(replies(last.output)[0].payload)
    assert (state.loaded, state.content) == (Result.OK, enrolment)


@pytest.mark.slow
def test_qemus_own_flash_controller_takes_a_record_into_each_slot_and_over_an_old_one(tmp_path):
    (tmp_path / "firmware.elf").write_bytes(without_sensors("microbit")[1])
    with rigs.qemu(tmp_path / "firmware.elf") as port, open_link(port, 115200, 60) as link:
        assert CalibrationClient(link).record == Record()
        for sequence in (1, 2, 3):
            CalibrationClient(link).store({ACC: (sequence, -sequence, 0)})
            assert CalibrationClient(link).record == Record(sequence, {ACC: (sequence, -sequence, 0)})


def test_its_slots_never_move_and_lie_between_the_enrolments_and_the_bootloaders():
    places = {"microbit": 0x37800, "microbit-v2": 0x6E000, "nrf52840-dk": 0xDE000, "esp32-c3": 0xDE000}
    for name, origin in places.items():
        board = load_board(name)
        assert calibration_slots(board).origin == origin
        assert calibration_slots(board, slots_of(board, enrolling.MODEL)) == calibration_slots(board)


@pytest.mark.slow
def test_an_image_that_reaches_the_slots_is_built_with_no_storage_and_never_erases_itself():
    board = rigs.MICROBIT.model_copy(update={"imu": ()})
    sources = firmware_sources(enrolling.PLAIN, board)
    sources["board.h"] = sources["board.h"].replace(f"CALIBRATION_ORIGIN {0x37800}", "CALIBRATION_ORIGIN 2048")
    script = [(b"", 0.05), (calibrate(write(Record(1, {}))), 0.2)]
    _, step = run_script(board, compile_firmware(sources, board)[0], Scenario(), script)
    assert replies(step.output)[0].payload == b"\0"
