"""Devices and lines to validate against, all on loopback."""

import re
import socket
import subprocess
import threading
from contextlib import contextmanager, suppress

import numpy as np

from imuforge import Recording, Sensor
from imuforge.device.building.bare_metal import compile_firmware, firmware_sources
from imuforge.emulation.emulator_client import boot_bare_metal
from imuforge.hardware.boards import load_board
from imuforge.recordings.counts import counts_per_si

from .host_c import require

MICROBIT = load_board("microbit")


def sources(model, file=None, old=None, new=None, board=MICROBIT):
    """The model's firmware, with one piece of one source file replaced if asked."""
    texts = firmware_sources(model, board)
    if file:
        assert old in texts[file]
        texts[file] = texts[file].replace(old, new, 1)
    return texts


def firmware(model, *change, board=MICROBIT):
    return compile_firmware(sources(model, *change, board=board), board)[0]


def as_recording(model, counts):
    """A recording that converts back to exactly these counts."""
    sensors = model.inputs.sensors
    samples = counts / np.repeat([counts_per_si(sensor) for sensor in sensors], 3)
    plain = tuple(Sensor(sensor.position, sensor.kind) for sensor in sensors)
    return Recording("counts", None, None, model.inputs.rate_hz, plain, samples.astype(np.float32))


@contextmanager
def serving(handle):
    """Run `handle(connection)` for one client, and yield the port's URL."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(60)

        def serve():
            with suppress(OSError), server.accept()[0] as connection:
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                handle(connection)

        thread = threading.Thread(target=serve, daemon=True)
        thread.start()
        yield f"socket://127.0.0.1:{server.getsockname()[1]}"
        thread.join(10)


def frames(connection):
    """Each stretch of bytes between zeros, with its zeros put back."""
    pending = b""
    while data := connection.recv(4096):
        *whole, pending = (pending + data).split(b"\0")
        yield from (b"\0" + chunk + b"\0" for chunk in whole if chunk)


@contextmanager
def tampered_board(elf, to_device=lambda frame: frame, to_host=lambda frame: frame):
    """A virtual board behind a line that passes each frame through a function."""

    def relay(source, sink, tamper):
        with suppress(OSError):
            for frame in frames(source):
                sink.sendall(tamper(frame))

    with boot_bare_metal(MICROBIT, elf) as url:

        def handle(host):
            with socket.create_connection(("127.0.0.1", int(url.rpartition(":")[2]))) as device:
                device.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                threading.Thread(target=relay, args=(device, host, to_host), daemon=True).start()
                relay(host, device, to_device)

        with serving(handle) as line:
            yield line


@contextmanager
def qemu(image):
    """QEMU's micro:bit running an image file; yields its pty."""
    options = ["-M", "microbit", "-display", "none", "-monitor", "none", "-serial", "pty", "-nic", "none"]
    command = [require("qemu-system-arm"), *options, "-device", f"loader,file={image}"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        try:
            first_line = process.stdout.readline()
            pty = re.search(r"/dev/\S+", first_line)
            assert pty, first_line
            yield pty[0]
        finally:
            process.kill()
