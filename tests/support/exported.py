"""Running an exported example as a device on loopback."""

import socket
import subprocess
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

import imuforge
from imuforge_codegen import reference

from .rigs import as_recording, serving

STAND_INS = Path(__file__).parents[1] / "exporting/stand_ins"

_NOISE = """
    static uint16_t count;
    for (int channel = 0; channel < HAR_CHANNELS; channel++) {
        count = (uint16_t)(count * 25173u + 13849u);
        frame[channel] = (int16_t)count;
    }
    return true;
"""


def edit(path, old, new):
    text = path.read_text()
    assert text.count(old) == 1
    path.write_text(text.replace(old, new))


def give_a_sensor(example):
    """Fill in the example's read_imu, as its user would, with a sensor that gives known noise."""
    edit(example, "(void)frame;", _NOISE)


_STORAGE = """
static uint32_t slots[2][HAR_ENROL_WORDS];
static uint32_t slot_read(int slot, int word) { return slots[slot][word]; }
static void slot_erase(int slot) { slots[slot][0] = UINT32_MAX; }
static void slot_write(int slot, int word, uint32_t value) { slots[slot][word] = value; }
static const har_storage STORAGE = {slot_read, slot_erase, slot_write};
"""


def give_storage(example, include, before):
    """Two slots in RAM, passed to the library just before that text."""
    edit(example, include, include + _STORAGE)
    edit(example, before, f"har_serial_keep_in(&STORAGE); har_enrol_cancel(har_serial_state());\n{before}")


def assert_enrols(command, model, counts):
    recording = replace(as_recording(model, counts), label=model.labels[1])
    with running(*command) as url:
        done = imuforge.enrol_device(model, [recording], port=url)
    assert done.model == imuforge.enrol(model, [recording]) != model


def first_lines(model, count):
    """What an example with that sensor should print."""
    values = [0]
    for _ in range((model.inputs.window + (count - 1) * model.inputs.hop) * len(model.inputs.channels)):
        values.append((values[-1] * 25173 + 13849) % 65536)
    counts = np.array(values[1:], np.uint16).view(np.int16).reshape(-1, len(model.inputs.channels))
    decided = reference.run(model, counts)
    return [f"{model.label(k)} {sure}%\r\n" for k, sure in zip(decided.classes, decided.confidence, strict=True)]


@contextmanager
def running(*command):
    """Start the program when a host connects, with the socket as its standard input; yields the port's URL."""
    processes = []

    def handle(connection):
        processes.append(subprocess.Popen(command, stdin=connection, stdout=subprocess.DEVNULL))

    try:
        with serving(handle) as url:
            yield url
    finally:
        for process in processes:
            process.kill()
            process.wait()


def printed(command, count):
    with running(*command) as url, socket.create_connection(("127.0.0.1", int(url.rpartition(":")[2])), 60) as line:
        reader = line.makefile("rb")
        return [reader.readline().decode() for _ in range(count)]


def assert_validates(command, model, counts):
    with running(*command) as url:
        result = imuforge.validate(model, [as_recording(model, counts)], port=url)
    assert (result.mismatches, result.first_mismatch) == (0, None)
    assert result.windows == len(model.inputs.window_starts(len(counts))) > 0
    assert result.decision_us > 0
    return result
