"""A device that follows a script, on loopback, for the host's side of the protocol."""

import struct
from contextlib import contextmanager

from serial.tools.list_ports_common import ListPortInfo

from imuforge import Reporter, Sensor
from imuforge.device.frames import FrameFormat
from imuforge.device.serial.protocol import REFUSAL, REPLY, SAMPLE, Frame, Request
from imuforge.recordings.counts import with_default_scale

from . import rigs

FRAMES = FrameFormat((with_default_scale(Sensor("imu", "acc")),), 10_000)
HANG_UP = None


class Listener(Reporter):
    def __init__(self):
        self.told, self.warned = [], []

    def tell(self, message):
        self.told.append(message)

    def warn(self, message):
        self.warned.append(message)


def plug_in(usb, name, usb_id, serial_number=None):
    port = ListPortInfo(str(name), skip_link_detection=True)
    port.vid, port.pid = (int(half, 16) for half in usb_id.split(":"))
    port.serial_number = serial_number
    usb.append(port)


def samples(*ticks):
    """Each sample's x is its tick, in 16ths of a g."""
    return b"".join(Frame(SAMPLE, 0, struct.pack("<I3h", tick, tick % 200 * 128, 0, 2048)).encode() for tick in ticks)


def hello(model_hash=0, frames=FRAMES):
    shape = (8, 4, 1, 2) if model_hash else (0, 0, 0, 0)
    return struct.pack("<BHII5H", 1, 512, model_hash, frames.rate_millihz, frames.channels, *shape) + b"fake\0"


def reply_to(request, greeting=None, sensor=1):
    offset = int.from_bytes(request.payload, "little")
    payloads = {
        Request.HELLO: greeting or hello(),
        Request.STATUS: struct.pack("<B4I", sensor, 0, 0, 0, 0),
        Request.DESCRIBE: FRAMES.description().encode()[offset : offset + 40],
    }
    return Frame(request.type | REPLY, request.sequence, payloads.get(request.type, b"")).encode()


@contextmanager
def device(after=(), greeting=None, sensor=1, refuses=()):
    """Yields its port. `after` maps a request and its payload to what follows each of its replies in turn."""
    script = {asked: iter(sequels) for asked, sequels in dict(after).items()}

    def handle(connection):
        for request in filter(None, (Frame.decode(sent[1:-1]) for sent in rigs.frames(connection))):
            refusal = Frame(REFUSAL, request.sequence, b"\1").encode()
            connection.sendall(refusal if request.type in refuses else reply_to(request, greeting, sensor))
            sequel = next(script.get((request.type, request.payload), iter(())), b"")
            if sequel is HANG_UP:
                return
            connection.sendall(sequel)

    with rigs.serving(handle) as port:
        yield port
