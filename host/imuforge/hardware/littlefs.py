"""The room that files take on LittleFS, as MicroPython sets it up on an nRF or an ESP32.

From micropython/micropython at 1c3c201: extmod/vfs_lfs.c and vfs_lfsx.c, and lfs2_ctz_index in lib/littlefs/lfs2.c.
"""

from collections.abc import Iterable

BLOCK = 4096

ROOT_FOLDER = 2 * BLOCK
"""A pair of blocks, which has the names of some 40 files before it needs another."""

_INLINE = 128
"""A file of up to this many bytes is kept beside its name."""


def room_for(sizes: Iterable[int]) -> int:
    """The bytes that files of these sizes take, each in whole blocks."""
    return BLOCK * sum(map(_blocks, sizes))


def _blocks(size: int) -> int:
    """Each block but the first starts with pointers back: one, and one more for each factor 2 of its index."""
    if size <= _INLINE:
        return 0
    blocks, held = 1, BLOCK
    while held < size:
        held += BLOCK - 4 * (blocks & -blocks).bit_length()
        blocks += 1
    return blocks
