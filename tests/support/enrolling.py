"""A small model that learns on the device, a wearer's recordings, and virtual boards that keep their storage."""

import struct
from dataclasses import replace

import numpy as np

from imuforge.device.serial.protocol import Frame, Request
from imuforge.emulation.scenario import Scenario
from imuforge.emulation.virtual_board import boot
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
