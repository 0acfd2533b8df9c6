"""Builds sketches with the real AVR core, and runs them on simavr, with simulated sensors on its I2C pins."""

import os
import socket
import struct
import subprocess
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import pytest

from imuforge.emulation.i2c import Bus
from imuforge_codegen import reference
from imuforge_codegen.refinements import Enrolment

from . import exported, host_c, live, made_up, refined, shared
from .rigs import serving

UNO, MEGA = ("uno", "atmega328p"), ("mega:cpu=atmega2560", "atmega2560")

MEGA_FILE = """
base = "esp32"
runtime = "arduino"
chip = "atmega2560"
i2c = { sda_pin = 20, scl_pin = 21 }
programmer = { route = "arduino", usb_ids = ["2341:0042"] }
arduino = { fqbn = "arduino:avr:mega", platformio = { platform = "atmelavr", board = "megaatmega2560" } }
"""

_EVENT = struct.Struct("<3Q")


@cache
def enrolling_model(kinds="acc gyro", rate_hz=25):
    """One that a single IMU can feed, and that learns on the device."""
    model = live.model_of(kinds, rate_hz=rate_hz)
    counts = made_up.hard_counts(2 * live.WINDOW, len(model.inputs.channels))
    table = reference.compute_features(model.inputs, model.features, [counts])
    return model.replace(enrolment=Enrolment(gauges=refined.gauges(table, 20), near=60, spare=0, on_device=True))


def _compile_simulator():
    folder = shared.folder / "simavr"
    folder.mkdir()
    host_c.run([host_c.require("gcc"), "-O1", exported.STAND_INS / "avr.c", "-lsimavr", "-o", "avr"], folder)
    return folder / "avr"


def build(sketch, board, output, libraries=None):
    """Build a sketch, with any libraries in a folder, and return the command that runs it."""
    if not Path("/usr/include/simavr").is_dir() or not Path("/usr/share/arduino/hardware/arduino/avr").is_dir():
        pytest.skip("needs Debian's libsimavr-dev and arduino-core-avr")
    simulator, (name, chip) = shared.once(_compile_simulator), board
    output.mkdir(exist_ok=True)
    command = [host_c.require("arduino-builder"), "-compile", "-fqbn", f"arduino:avr:{name}", "-tools", "/usr/bin"]
    command += ["-hardware", "/usr/share/arduino/hardware", "-hardware", "/usr/share/arduino-builder"]
    command += ["-build-path", output, *(["-libraries", libraries] if libraries else [])]
    # Debian 12's core needs a macro that its compiler's float.h keeps from C++.
    command += ["-prefs", "compiler.cpp.extra_flags=-DDECIMAL_DIG=9"]
    command += ["-prefs", "compiler.c.extra_flags=-Waddr-space-convert"]
    cache = simulator.with_name(f"core-{os.getpid()}")  # the builder takes no lock on it
    cache.mkdir(exist_ok=True)
    done = subprocess.run([*command, "-build-cache", cache, "-warnings", "all", sketch], capture_output=True, text=True)
    ours = [line for line in done.stderr.splitlines() if "warning:" in line and not line.startswith("/usr/")]
    assert (done.returncode, ours) == (0, []), done.stderr
    host_c.run(["avr-objcopy", "-O", "binary", f"{sketch.name}.elf", "image.bin"], output)
    return simulator, chip, output / "image.bin"


@contextmanager
def running(command, scenario, eeprom, starts_us=None):
    """A Mega that powers up when a host connects; yields its URL. `starts_us` gets the time of each I2C start."""
    processes = []

    def handle(connection):
        ours, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        with ours:
            with theirs:
                line = [*command, str(theirs.fileno()), eeprom]
                options = {"stdin": connection, "stdout": subprocess.DEVNULL, "pass_fds": [theirs.fileno()]}
                processes.append(subprocess.Popen(line, **options))
            _play_bus(ours, Bus(scenario), [] if starts_us is None else starts_us)
        processes[0].wait()

    try:
        with serving(handle) as url:
            yield url
    finally:
        for process in processes:
            process.kill()
            process.wait()


def _play_bus(simulator, bus, starts_us):
    def start(now_us, byte):
        starts_us.append(now_us)
        return bus.start(now_us, byte >> 1, bool(byte & 1))

    # In the order of the events in avr.c.
    answers = [
        start,
        lambda _, byte: bus.write(byte),
        lambda *_: bus.read(),
        lambda *_: bus.stop(),
        lambda now_us, _: bus.pulse(now_us),
        lambda now_us, _: bus.held_low(now_us),
    ]
    while message := simulator.recv(_EVENT.size):
        now_us, event, byte = _EVENT.unpack(message)
        simulator.send(bytes([answers[event](now_us, byte) or 0]))
