"""Which names a generated module may have."""

import keyword
import re

from ..errors import ImuforgeError

# A board runs the first two at start-up. A file named after a built-in module hides it, or is hidden by it.
_MODULES = """
    boot main
    array asyncio binascii ble bluetooth board btree builtins cmath collections cryptolib deflate dht ds18x20 errno
    esp esp32 espnow ffi flashbdev framebuf gc hashlib heapq inisetup io json machine marshal math micropython mip
    neopixel network nrf ntptime onewire os platform pyb random re requests rp2 select socket ssl stm struct sys
    termios time tls uctypes vfs weakref webrepl websocket zlib
"""
_RESERVED = frozenset(prefix + name for name in _MODULES.split() for prefix in ("", "u"))


def check_module_name(name: str) -> None:
    """Refuse a name that a board could not import as the generated module."""
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,47}", name):
        raise ImuforgeError(
            f"{name!r} cannot name a MicroPython module; give --name up to 48 letters, digits and underscores, "
            "starting with a letter"
        )
    # A board's FAT file system ignores case.
    if keyword.iskeyword(name) or name.lower() in _RESERVED:
        raise ImuforgeError(f"{name!r} is reserved in MicroPython; give another --name, such as har")
