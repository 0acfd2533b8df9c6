"""A small model that learns on the device, a wearer's recordings, and virtual boards that keep their storage."""

import struct
from dataclasses import replace
from functools import cache

import numpy as np

import imuforge
from imuforge.device.serial.protocol import Action, Frame, Request
from imuforge.emulation.scenario import Scenario
from imuforge.emulation.virtual_board import boot
from imuforge.hardware.boards import load_board
from imuforge_codegen import class_means
from imuforge_codegen.heads.scaling import Scaling
from imuforge_codegen.refinements import Enrolment, Unknown
from imuforge_codegen.refinements.scaled_features import ScaledFeatures

from . import live, rigs

_GAUGES = ScaledFeatures(features=(0, 1, 2), scaling=Scaling(offsets=(0,) * 3, shifts=(9,) * 3, gains=(16,) * 3))
PLAIN = live.model_of("acc")

# A window whose mean x is beyond 2 g is unknown.
MODEL = PLAIN.replace(
    labels=(*PLAIN.labels, "spare 1"),
    enrolment=Enrolment(gauges=_GAUGES, near=20, spare=1, on_device=True),
    unknown=Unknown(gauges=_GAUGES, terms=(((0, 0, 16, 0, 0),),) * 8, limit=128**2),
)


def counts(seed, samples=24):
    rng = np.random.default_rng(seed)
    return (rng.integers(-3000, 3000, 3) + rng.integers(-500, 500, (samples, 3))).astype(np.int16)


def recording(label, seed, samples=24):
    made = rigs.as_recording(MODEL, counts(seed, samples))
    return replace(made, source=f"me/{label}/{seed}.csv", subject="me", label=label)


RECORDINGS = [recording("a", 1), recording("a", 2, 13), recording("c", 3)]


def board(name, storage, model=MODEL, scenario=None, **settings):
    """One boot. It yields the port."""
    made = live.firmware(name, model)
    storage.mkdir(exist_ok=True)
    return boot(
        made.board, made.files, (scenario or Scenario()).model_copy(update={"storage": str(storage)} | settings)
    )


def enrol(action, argument=0):
    return Request.ENROL, struct.pack("<BH", action, argument)


def frames(requests, first=1):
    return [Frame(request, number, payload).encode() for number, (request, payload) in enumerate(requests, first)]


def replies(output):
    return [frame for frame in map(Frame.decode, output.split(b"\0")) if frame]


def enrolment_requests(seed):
    """The requests that enrol class 0 and save, and the bytes that they should leave."""
    samples = counts(seed, 12).tobytes()
    requests = [enrol(Action.OPEN), (Request.RESET, b""), enrol(Action.BEGIN), (Request.SAMPLES, samples)]
    enrolled = imuforge.enrol(MODEL, [recording("a", seed, 12)])
    return b"".join(frames([*requests, enrol(Action.END), enrol(Action.SAVE)])), class_means.enrolment_bytes(enrolled)


@cache
def without_sensors(name, *change):
    """A board and its image. It starts at once, as it looks for none."""
    board = load_board(name).model_copy(update={"imu": ()})
    return board, rigs.firmware(MODEL, *change, board=board)
