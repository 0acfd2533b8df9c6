"""The MicroPython firmware's protocol, on the real standard streams of real interpreters, against the C firmware's."""

import random

import numpy as np
import pytest

from imuforge.device.building.bare_metal import firmware_sources
from imuforge.device.building.micropython import micropython_files
from imuforge.device.frames import FrameFormat
from imuforge.device.serial.protocol import OUT_OF_STEP, REFUSAL, REPLY, Decision, Frame, Hello, Request
from imuforge.hardware.boards import load_board
from imuforge_codegen import reference
from support import built, host_c, made_up, micropython, rigs

NO_SENSOR = {"name": "plain", "imu": ()}
BOARD = load_board("esp32").model_copy(update=NO_SENSOR)
MODEL = built.model(built.inputs(8, 4))
COUNTS = made_up.hard_counts(8, 3)
WINDOW = COUNTS[100:108]

# A chip with a serial port and nothing else.
CHIP = """
#include <stdio.h>
#include <stdlib.h>
#include "chip.h"

void chip_init(void) {}
bool chip_serial_read(uint8_t *byte) { return fread(byte, 1, 1, stdin); }
void chip_serial_write(uint8_t byte) { putchar(byte); }
uint32_t chip_micros(void) { return 0; }
void chip_set_alarm(uint32_t at) { (void)at; }
void chip_sleep(void) { exit(0); }
void chip_i2c_recover(void) {}
uint32_t chip_flash_read(uint32_t address) { (void)address; return UINT32_MAX; }
void chip_flash_erase(uint32_t address) { (void)address; }
void chip_flash_write(uint32_t address, uint32_t word) { (void)address, (void)word; }
"""


@pytest.fixture
def device(tmp_path):
    def run(data, task=MODEL, bits=64, main=None):
        """The replies to some bytes, but for that to the EXIT which ends them."""
        files, _ = micropython_files(task, BOARD)
        for name, content in files.items():
            (tmp_path / name).write_bytes(content)
        output = micropython.run(tmp_path, main or files["main.py"].decode(), bits, stdin=data + ask(Request.EXIT, 7))
        *frames, last = replies(output)
        assert last == Frame(Request.EXIT | REPLY, 7)
        return frames

    return run


def ask(request, sequence, payload=b""):
    return Frame(request, sequence, payload).encode()


def replies(output):
    return [frame for frame in map(Frame.decode, output.split(b"\0")) if frame]


def replay(counts, first=1):
    hops = [counts[at : at + 4].tobytes() for at in range(0, len(counts), 4)]
    samples = [ask(Request.SAMPLES, (first + 1 + index) & 0xFFFF, hop) for index, hop in enumerate(hops)]
    return [ask(Request.HELLO, 0), ask(Request.RESET, first), *samples]


def assert_decides(frames, counts):
    hello, expected = Hello.decode(frames[0].payload), reference.run(MODEL, counts)
    decisions = [Decision.decode(frame.payload, hello) for frame in frames[2:] if frame.payload]
    assert [list(each.features) for each in decisions] == expected.features.tolist()
    assert [(each.class_index, each.confidence) for each in decisions] == list(
        zip(expected.classes, expected.confidence, strict=True)
    )


def random_request(rng, sequence):
    request = rng.choice([*[Request.SAMPLES] * 12, Request.RESET, Request.RESET, 4, 5, 6, 7, 0, 9, 99, 0x81, 0xFF])
    size = rng.choice([6, 6, 24, 24, 48, 240, 0, 7] if request == Request.SAMPLES else [0, 1, 2])
    payload = bytes([rng.randrange(256), 0]) if size == 2 else rng.randbytes(size)
    frame = bytearray(ask(request, sequence & 0xFFFF, payload))
    if rng.random() < 0.03:
        frame[rng.randrange(len(frame))] = rng.choice([0, 3, rng.randrange(256)])
    return bytes(frame) * rng.choice([1, 1, 1, 2])


@pytest.mark.slow
@pytest.mark.parametrize("bits", [64, 32])
def test_it_answers_random_requests_as_the_c_firmware_does(device, tmp_path_factory, bits):
    rng = random.Random(1)
    script = b"".join(random_request(rng, sequence) for sequence in range(0xFF00, 0xFF00 + 400))
    sources = firmware_sources(MODEL, rigs.MICROBIT.model_copy(update=NO_SENSOR)) | {"chip.c": CHIP}
    files = ["main.c", "sampler.c", "imuforge_link.c", "har.c", "none.c", "calibration.c", "chip.c"]
    in_c = replies(host_c.compile_c(tmp_path_factory.mktemp("c"), sources, files)(script))

    def untimed(frames):
        return [Frame(f.type, f.sequence, f.payload[:9]) if f.type == Request.STATUS | REPLY else f for f in frames]

    assert untimed(device(script, bits=bits)) == untimed(in_c)
    assert {frame.payload for frame in in_c if frame.type == REFUSAL} == {b"\1", b"\2", bytes([OUT_OF_STEP])}
    assert sum(len(frame.payload) > 254 for frame in in_c) > 5


def test_hello_has_the_bytes_of_version_1(device):
    fields = bytes.fromhex("01 f000") + MODEL.hash.to_bytes(4, "little") + bytes.fromhex("a8610000 0300 0800 0400")
    fields += bytes([len(MODEL.features), 0, 3, 0]) + b"plain\0"
    assert device(ask(Request.HELLO, 0x0201)) == [Frame(0x81, 0x0201, fields)]


def test_the_longest_request_is_taken_and_fits_what_an_esp32_keeps(device):
    most = Hello.decode(device(ask(Request.HELLO, 1))[0].payload).max_payload
    longest, *too_long = (ask(Request.HELLO, size, b"\7" * size) for size in (most, most + 1, 254, 9000))
    assert len(longest) <= 259
    assert [frame.sequence for frame in device(b"".join([*too_long, longest]))] == [most]


def test_every_byte_value_arrives_unchanged_across_the_wrap_of_the_sequence_number(device):
    counts = np.frombuffer(bytes(range(256)) * 3 + b"\r\3\r\1\3\3\r\n" * 6, "<i2").reshape(-1, 3)
    assert_decides(device(b"".join(replay(counts, first=0xFFF8))), counts)


@pytest.mark.slow
def test_noise_within_a_replay_changes_no_result(device):
    rng = random.Random(0)
    noise = rng.randbytes(20_000) + bytes(rng.choices(range(1, 256), k=3000)) + bytes(rng.choices(b"\0\1\3\r", k=3000))
    assert_decides(device(noise + noise.join(replay(WINDOW))), WINDOW)


def test_status_times_the_pushes_since_the_reset(device):
    status = ask(Request.STATUS, 0)
    *_, busy, _, idle = device(b"".join(replay(COUNTS[:200])) + status + ask(Request.RESET, 0) + status)
    total, longest = np.frombuffer(busy.payload[9:], "<u4")
    assert total > longest > 0
    assert idle.payload == bytes(17)


def test_the_recorder_has_no_model_and_describes_its_frame_in_pieces(device):
    frames = FrameFormat(built.inputs(positions=("a", 'b "\\', "knöchel", "d", "e")).sensors, 25_000)
    offsets = (offset.to_bytes(2, "little") for offset in (0, 240, 480, 60_000))
    hello, *pieces = device(ask(Request.HELLO, 0) + b"".join(ask(Request.DESCRIBE, 1, at) for at in offsets), frames)
    assert Hello.decode(hello.payload) == Hello(1, 240, 0, 25_000, 15, 0, 0, 0, 0, "plain")
    assert b"".join(piece.payload for piece in pieces).decode() == frames.description()
    assert len(pieces[0].payload) == 240


def test_the_example_in_the_links_docstring_is_a_program_that_validates(device):
    source = micropython_files(MODEL, BOARD)[0]["imuforge_link.py"].decode()
    example = "\n".join(line[4:] for line in source.split('"""')[1].splitlines() if line.startswith("    "))
    main = "import har\nfrom imuforge_console import Console\nfrom imuforge_link import Link\n" + example
    assert_decides(device(b"".join(replay(WINDOW)), main=main), WINDOW)
