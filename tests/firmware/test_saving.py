"""ENROL as bytes, and a save that is cut off at each of its steps."""

import random

import pytest

import imuforge
from imuforge.device.building.bare_metal import compile_firmware
from imuforge.device.building.flash_slots import slots_of
from imuforge.device.building.micropython import micropython_files
from imuforge.device.serial.protocol import REFUSAL, REPLY, Action, EnrolState, Frame, Request, Result
from imuforge.emulation.emulator.flash import ERASED, Flash, PowerCutError
from imuforge.emulation.emulator_client import run_script
from imuforge.emulation.scenario import PowerCut, Scenario
from imuforge.hardware.boards import load_board
from imuforge_codegen import class_means
from support import enrolling, live, micropython, rigs
from support.enrolling import MODEL, enrol, enrolment_requests, replies, without_sensors

OPERATIONS = 1 + class_means.record_words(MODEL)
"""One erase, and a write for each word."""


READ = enrolling.frames([enrol(Action.READ)], 99)[0]


@pytest.mark.slow
@pytest.mark.parametrize("board", ["microbit", "microbit-v2", "esp32-c3"])
def test_a_power_cut_before_during_or_after_each_write_leaves_the_old_enrolment_or_the_new(board, tmp_path):
    board, elf = without_sensors(board)
    scenario = Scenario(storage=str(tmp_path))
    (first, _), (second, held) = enrolment_requests(100), enrolment_requests(101)
    run_script(board, elf, scenario, [(b"", 0.05), (first, 0.2), (second, 0.2)])  # so that both slots hold a record

    cuts = [PowerCut(operation=at, done=done) for done in (1, 0, 0.5) for at in range(1, OPERATIONS + 1)]
    rounds = [enrolment_requests(seed) for seed in range(len(cuts))]
    script = [(b"", 0.05), *(step for requests, _ in rounds for step in ((requests, 0.2), (READ, 0.01)))]
    _, *stretches = run_script(board, elf, scenario.model_copy(update={"power_cuts": tuple(cuts)}), script)
    for cut, (_, new), saving, reading in zip(cuts, rounds, stretches[::2], stretches[1::2], strict=True):
        assert b"imuforge on" in saving.output and new != held
        held = new if (cut.operation, cut.done) == (OPERATIONS, 1) else held
        state = EnrolState.decode(replies(reading.output)[0].payload)
        assert (state.loaded, state.content) == (Result.OK, held), cut


@pytest.mark.parametrize("mode", ["NVMC_ERASE", "NVMC_WRITE"])
def test_the_virtual_nrf_ignores_what_its_controller_does_not_allow(mode):
    script = [(b"", 0.05), *((enrolment_requests(seed)[0], 0.2) for seed in range(3))]
    stretches = run_script(*without_sensors("microbit", "flash.c", mode, "NVMC_READ"), Scenario(), script)
    results = [EnrolState.decode(replies(each.output)[-1].payload).result for each in stretches[1:]]
    assert results == [Result.WRITE_FAILED if mode == "NVMC_WRITE" else Result.OK] * 2 + [Result.WRITE_FAILED]


def test_virtual_flash_only_clears_bits_erases_one_page_and_can_stop_half_way():
    flash = Flash({"storage": None, "power_cuts": [{"operation": 5, "done": 0.5}]}, 1024)
    for address, word in ((1020, 0xF0F0), (1020, 0x0FFF), (1024, 0)):
        flash.write(address, word)
    flash.erase(1024)
    assert (flash.read(1020), flash.read(1024)) == (0x00F0, ERASED)
    with pytest.raises(PowerCutError):
        flash.write(0, 0)
    assert 0 < flash.read(0) < ERASED


@pytest.mark.slow
def test_the_slots_lie_clear_of_the_image_and_of_bootloaders():
    places = {
        name: slots_of(load_board(name), MODEL) for name in ("microbit", "microbit-v2", "nrf52840-dk", "esp32-c3")
    }
    assert [(slots.origin, slots.stride) for slots in places.values()] == [
        (0x30000, 0x2000),
        (0x60000, 0x4000),
        (0xC0000, 0x8000),
        (0xC0000, 0x8000),
    ]
    flash = rigs.MICROBIT.flash.model_copy(update={"size": 8192})
    small = rigs.MICROBIT.model_copy(update={"flash": flash})
    with pytest.raises(imuforge.ImuforgeError, match="the board has 6,144"):
        compile_firmware(rigs.sources(MODEL, board=small), small)


def test_other_models_get_none_of_it():
    assert "har_remote.c" not in rigs.sources(enrolling.PLAIN)
    assert "imuforge_enrol.py" not in live.firmware("esp32", enrolling.PLAIN).files


@pytest.fixture
def interpreter(tmp_path):
    files, _ = micropython_files(MODEL, load_board("esp32").model_copy(update={"imu": ()}))
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    return lambda main, stdin=b"": micropython.run(tmp_path, main or files["main.py"].decode(), 64, stdin=stdin)


CUT_FILES = """
import har
from imuforge_enrol import Files

class Cut(Files):
    def write(self, slot, data):
        super().write(slot, data[:size])

def saved(value, storage):
    model = har.Model()
    model.wearer[0] = value
    model.enrol_save(storage)
    model = har.Model()
    return model.enrol_load(Files()), model.wearer[0]

saved(1, Files())
saved(2, Files())
for size in range(4 * har.ENROL_WORDS + 1):
    print(*saved(3, Cut()))
"""


def test_a_file_cut_off_at_any_byte_leaves_the_old_enrolment(interpreter):
    assert interpreter(CUT_FILES).decode().splitlines() == ["0 2"] * 4 * class_means.record_words(MODEL) + ["0 3"]


@pytest.mark.slow
def test_both_links_answer_random_requests_alike(interpreter):
    rng, requests = random.Random(0), []
    for _ in range(300):
        action = rng.choice([*range(9), Action.BEGIN, Action.END, Action.OPEN])
        requests.append(enrol(action, rng.choice([0, 1, 8, 9, 30, 65535])))
        requests += rng.choice([[enrol(Action.READ)], [], [(Request.ENROL, b"\2")], [(Request.RESET, b"")]])
        requests += [(Request.SAMPLES, rng.randbytes(24))] * rng.choice([0, 3])
    sent = [frame * rng.choice([1, 1, 2]) for frame in enrolling.frames(requests)]
    stretches = run_script(*without_sensors("microbit"), Scenario(), [(b"", 0.05), *((frame, 0.1) for frame in sent)])
    in_c = replies(b"".join(each.output for each in stretches))
    assert replies(interpreter(None, b"".join(sent) + Frame(Request.EXIT, 0).encode()))[:-1] == in_c
    assert {frame.payload for frame in in_c if frame.type == REFUSAL} == {b"\1", b"\2", b"\3"}
    states = [EnrolState.decode(frame.payload) for frame in in_c if frame.type == Request.ENROL | REPLY]
    assert {state.result for state in states} == {Result.OK, Result.NO_SUCH_CLASS, Result.TOO_LITTLE}
    assert any(any(state.content) for state in states)


def test_the_reply_has_the_bytes_of_version_1(interpreter):
    sent = enrolment_requests(0)[0] + b"".join(enrolling.frames([enrol(Action.READ, 33), (Request.EXIT, b"")], 7))
    *_, ended, saved, read, _ = replies(interpreter(None, sent))
    general = MODEL.general_hash.to_bytes(4, "little")
    assert (ended.type, ended.payload) == (0x89, bytes.fromhex("00 03 01 01 0200") + general)
    assert saved.payload == bytes.fromhex("00 00 01 00 0000") + general == read.payload[:-3]
