"""Tells `imuforge flash` what room a board has, and which files it wrote there. It is run by mpremote, not stored."""

import json
import os
from binascii import crc32

_FILE = 0x8000
_SEAL = "# Sealed by imuforge: %08x\n"  # as in imuforge.device.building.packing
_SEAL_SIZE = len(_SEAL % 0)


def seal_of(name, size):
    """The file's last line, if that is the checksum of all before it."""
    crc, left = 0, size - _SEAL_SIZE
    with open(name, "rb") as file:  # noqa: PTH123
        while left > 0 and (chunk := file.read(min(left, 256))):
            crc, left = crc32(chunk, crc), left - len(chunk)
        return _SEAL % crc if file.read() == (_SEAL % crc).encode() else None


files = {}
for name, kind, *_ in os.ilistdir():
    if kind == _FILE and (name in ("main.py", "har.py") or name.startswith("imuforge")):
        size = os.stat(name)[6]  # noqa: PTH116
        files[name] = {"size": size, "seal": seal_of(name, size)}
_, block, _, free, *_ = os.statvfs(os.getcwd())  # noqa: PTH109
print("survey:" + json.dumps({"free": block * free, "files": files}))  # noqa: T201
