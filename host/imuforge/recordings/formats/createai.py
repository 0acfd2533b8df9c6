"""micro:bit CreateAI's export: a JSON list of actions, each with its recordings of x, y and z in g."""

import re

import numpy as np

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.inputs import AXES

from ..file import File
from ..tables import json_cbor
from ..tables.arrays import array_layout, parted
from ..tables.layout import Layout
from ..tables.rows import Cells, Source

RATE_HZ = 50.0
_HEADER = [*(f"acc.{axis} (g)" for axis in AXES), "label"]
_NOTE = f"CreateAI: its files have no clock, so took the {RATE_HZ:g} Hz at which it reads a micro:bit"


def is_document(start: bytes) -> bool:
    start = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    return bool(re.match(rb"\s*\[\s*\{", start)) and b'"recordings"' in start


def open_document(file: File) -> Layout:
    rate_hz, notes = (None, []) if file.options.rate_hz else (RATE_HZ, [_NOTE])
    return array_layout(file, _HEADER, _columns(file), Source(lambda _: [_columns(file)], rate_hz, True, notes))


def _columns(file: File) -> list[Cells]:
    try:
        takes = []
        for action in json_cbor.load(file.path, str(file)):
            for recording in action["recordings"]:
                axes = np.array([recording["data"][axis] for axis in AXES], np.float64).reshape(3, -1)
                takes.append([*axes, np.broadcast_to(np.array(str(action["name"]), object), axes.shape[1])])
    except json_cbor.DAMAGE as error:
        raise json_cbor.damaged(str(file), "CreateAI", error) from None
    if not takes:
        raise ImuforgeError(f"{file} holds actions with no recordings; record some in CreateAI, and download it again")
    return parted(takes)
