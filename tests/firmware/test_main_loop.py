"""The firmware's main loop and protocol, built for this machine under sanitizers, with a stand-in chip and IMU."""

import json
import random
import struct

import numpy as np
import pytest

from imuforge.device.building.bare_metal import firmware_sources
from imuforge.device.serial.protocol import OUT_OF_STEP, REFUSAL, REPLY, SAMPLE, Decision, Frame, Hello, Request, Status
from imuforge_codegen import reference
from support import built, host_c, made_up, rigs

# Standard input is a script. 'S' and a byte arrives on the serial port. 'I' and a frame is a tick of the alarm with
# that sample, and 'F' one at which the bus fails. '+' joins two ticks, with no time for the main loop between them.
STAND_INS = """
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "chip.h"
#include "har.h"
#include "imu.h"

static uint32_t now = 0xFFFF0000, alarm;
static int16_t sample[HAR_CHANNELS];
static imu_status bus;

static bool next_is(int kind)
{
    const int next = getchar();
    if (next != kind) {
        ungetc(next, stdin);
    }
    return next == kind;
}

void chip_init(void) {}
bool chip_serial_read(uint8_t *byte) { return next_is('S') && fread(byte, 1, 1, stdin); }
void chip_serial_write(uint8_t byte) { putchar(byte); }
uint32_t chip_micros(void) { return now += 3; }
void chip_set_alarm(uint32_t at) { alarm = at; }
void chip_i2c_recover(void) {}
imu_status imu_start(void) { return IMU_OK; }
imu_status imu_read(int16_t *frame) { memcpy(frame, sample, sizeof sample); return bus; }
const imu_source *imu_source_of(int sensor) { (void)sensor; return NULL; }
uint32_t chip_flash_read(uint32_t address) { (void)address; return UINT32_MAX; }
void chip_flash_erase(uint32_t address) { (void)address; }
void chip_flash_write(uint32_t address, uint32_t word) { (void)address, (void)word; }

void chip_sleep(void)
{
    do {
        bus = next_is('F') ? IMU_BUS_ERROR : IMU_OK;
        if (bus == IMU_OK && !(next_is('I') && fread(sample, sizeof sample, 1, stdin))) {
            exit(0);
        }
        now = alarm;
        chip_on_alarm();
    } while (next_is('+'));
}
"""

MODEL = built.model(built.inputs(8, 4), labels=("sit", "walk", "läuft"))
COUNTS = made_up.hard_counts(8, 3)
WINDOW = COUNTS[100:108]


@pytest.fixture(scope="module")
def device(tmp_path_factory):
    sources = firmware_sources(MODEL, rigs.MICROBIT) | {"stand_ins.c": STAND_INS}
    files = ["main.c", "sampler.c", "imuforge_link.c", "calibration.c", "har.c", "stand_ins.c"]
    return host_c.compile_c(tmp_path_factory.mktemp("firmware"), sources, files)


def serial(data):
    return b"".join(b"S" + bytes([byte]) for byte in data)


def ask(request, sequence, payload=b""):
    return serial(Frame(request, sequence, payload).encode())


def sensed(counts, between=b""):
    return between.join(b"I" + frame.tobytes() for frame in counts)


def replies(output):
    return [frame for frame in map(Frame.decode, output.split(b"\0")) if frame]


def lines(counts):
    decisions = reference.run(MODEL, counts)
    return [f"{MODEL.labels[c]} {percent}%" for c, percent in zip(decisions.classes, decisions.confidence, strict=True)]


def assert_decides_the_window(reply, hello):
    decision, expected = Decision.decode(reply.payload, Hello.decode(hello.payload)), reference.run(MODEL, WINDOW)
    assert (decision.sample, list(decision.features)) == (7, expected.features[0].tolist())


@pytest.mark.slow
def test_left_alone_it_prints_a_line_for_each_decision(device):
    assert device(sensed(COUNTS)).decode().splitlines() == ["imuforge on microbit", *lines(COUNTS)]
    assert len({line[-3:] for line in lines(COUNTS)}) > 3


def test_its_own_sensor_stays_out_of_a_replay_and_starts_afresh_after(device):
    script = [
        *(ask(Request.HELLO, 1), sensed(COUNTS[:3]), ask(Request.RESET, 2)),
        *(
            ask(Request.SAMPLES, 3, WINDOW[:5].tobytes()),
            sensed(COUNTS[:20]),
            ask(Request.SAMPLES, 4, WINDOW[5:].tobytes()),
        ),
        *(ask(Request.RELEASE, 5), sensed(COUNTS[90:110])),
    ]
    output = device(b"".join(script))
    hello, *_, decided, _ = replies(output)
    assert_decides_the_window(decided, hello)
    assert output.rpartition(b"\0")[2].decode().splitlines() == lines(COUNTS[90:110])


def test_version_1_of_the_protocol_keeps_its_bytes(device):
    assert Frame(Request.HELLO, 1).encode().hex(" ") == "00 03 01 01 05 64 82 98 e7 00"
    (hello,) = replies(device(ask(Request.HELLO, 0x0201)))
    fields = bytes.fromhex("01 0002") + MODEL.hash.to_bytes(4, "little") + bytes.fromhex("a8610000 0300 0800 0400")
    assert hello == Frame(0x81, 0x0201, fields + bytes([len(MODEL.features), 0, 3, 0]) + b"microbit\0")


def test_a_repeat_is_answered_again_across_the_wrap_of_the_sequence_number(device):
    request = ask(Request.SAMPLES, 0, WINDOW.tobytes())
    hello, _, first, again = replies(device(ask(Request.HELLO, 9) + ask(Request.RESET, 0xFFFF) + request + request))
    assert first == again
    assert_decides_the_window(again, hello)


@pytest.mark.parametrize(
    ("script", "reason"),
    [
        (ask(Request.SAMPLES, 1, bytes(6)), OUT_OF_STEP),
        (ask(Request.RESET, 1) + ask(Request.SAMPLES, 3, bytes(6)), OUT_OF_STEP),
        (ask(Request.RESET, 1) + ask(Request.SAMPLES, 1, bytes(6)), OUT_OF_STEP),
        (ask(Request.RESET, 1) + ask(Request.SAMPLES, 2, bytes(7)), 2),
        (ask(99, 1), 1),
    ],
    ids=["before a reset", "a skipped number", "the reset's number", "part of a frame", "unknown"],
)
def test_a_request_that_it_cannot_take_is_refused(device, script, reason):
    last = replies(device(script))[-1]
    assert (last.type, last.payload) == (REFUSAL, bytes([reason]))


@pytest.mark.parametrize(
    ("size", "answered"), [(250, True), (251, True), (247, True), (512, True), (513, False), (9000, False)]
)
def test_frames_of_every_length_up_to_the_limit_are_decoded(device, size, answered):
    assert bool(replies(device(ask(Request.HELLO, 0x0101, b"\x07" * size)))) == answered


def test_an_echoed_reply_gets_no_answer(device):
    assert not replies(device(ask(Request.HELLO | REPLY, 1)))


def test_random_bytes_and_random_requests_change_no_later_result(device):
    rng = random.Random(0)
    noise = serial(rng.randbytes(50_000)) + serial(np.random.default_rng(0).integers(1, 256, 5000, dtype=np.uint8))
    nonsense = b"".join(
        ask(rng.randrange(10), rng.randrange(4), rng.randbytes(rng.choice([0, 1, 2, 6, 7, 510]))) for _ in range(500)
    )
    halves = [ask(Request.SAMPLES, 3, WINDOW[:4].tobytes()), ask(Request.SAMPLES, 4, WINDOW[4:].tobytes())]
    output = device(nonsense + noise + ask(Request.HELLO, 1) + ask(Request.RESET, 2) + noise.join(halves))
    *_, hello, _, _, decided = replies(output)
    assert_decides_the_window(decided, hello)


def test_an_overrun_is_reported_and_no_window_spans_it(device):
    output = device(sensed(COUNTS[80:90], b"+") + sensed(COUNTS[90:110]) + ask(Request.STATUS, 1))
    text = output.partition(b"\0")[0].decode().splitlines()
    assert text[1:] == ["imuforge: samples dropped: 6", *lines(COUNTS[90:110])]
    assert Status.decode(replies(output)[0].payload).dropped == 6


def test_a_bus_error_is_reported_and_recovered_from(device):
    output = device(sensed(COUNTS[:3]) + b"F" + sensed(COUNTS[89:110]) + ask(Request.STATUS, 1))
    assert output.partition(b"\0")[0].decode().splitlines()[1:] == [
        "imuforge: error on the sensor's bus",
        "imuforge: the sensor is back",
        "imuforge: samples dropped: 2",
        *lines(COUNTS[90:110]),
    ]
    status = Status.decode(replies(output)[0].payload)
    assert (status.sensor, status.faults, status.trouble) == (1, 1, None)


def test_a_stream_gives_each_sample_with_its_tick_and_ends_by_itself(device):
    streamed = [
        frame for frame in replies(device(ask(Request.STREAM, 1, b"\1") + sensed(COUNTS))) if frame.type == SAMPLE
    ]
    rows = [struct.unpack("<I3h", frame.payload) for frame in streamed]
    assert 75 <= len(rows) <= 76, "3 s at 25 Hz"
    assert rows == [(tick, *counts) for tick, counts in enumerate(COUNTS[: len(rows)].tolist())]


def test_it_describes_its_frame_from_any_offset(device):
    offsets = (0, 5, 65535)
    whole, rest, past = replies(device(b"".join(ask(Request.DESCRIBE, 1, struct.pack("<H", at)) for at in offsets)))
    assert json.loads(whole.payload) == [{"position": "wrist", "kind": "acc", "full_scale": 16, "unit": "g"}]
    assert (rest.payload, past.payload) == (whole.payload[5:], b"")


def test_status_between_two_requests_of_a_replay_times_the_pushes_and_changes_nothing(device):
    halves = [ask(Request.SAMPLES, 3, WINDOW[:5].tobytes()), ask(Request.SAMPLES, 4, WINDOW[5:].tobytes())]
    script = ask(Request.HELLO, 1) + ask(Request.RESET, 2) + ask(Request.STATUS, 3).join(halves)
    hello, _, _, status, decided = replies(device(script))
    assert Status.decode(status.payload).busy_us == 5 * 3
    assert_decides_the_window(decided, hello)
