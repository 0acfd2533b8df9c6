"""A virtual board's file system: MicroPython's own LittleFS, set up as the ports do, on an image in a file.

As a program, it copies the working folder into an empty image, or an image into it: virtual_flash.py in|out IMAGE SIZE.
"""

import os
import sys

_BLOCK = 4096
_BLOCK_COUNT, _BLOCK_SIZE, _ERASE = 4, 5, 6
_FOLDER = 0x4000
_ERASED = b"\xff" * _BLOCK


class _Flash:
    """Each write goes straight to the file, so an interpreter that is killed is a board that lost its power."""

    def __init__(self, image, size):
        self._file, self._blocks = open(image, "r+b"), size // _BLOCK  # noqa: PTH123, SIM115

    def readblocks(self, block, buffer, offset=0):
        self._file.seek(block * _BLOCK + offset)
        self._file.readinto(buffer)

    def writeblocks(self, block, buffer, offset=0):
        self._file.seek(block * _BLOCK + offset)
        self._file.write(buffer)

    def ioctl(self, request, block):
        if request == _ERASE:
            self.writeblocks(block, _ERASED)
        return self._blocks if request == _BLOCK_COUNT else _BLOCK if request == _BLOCK_SIZE else 0


def open_image(image, size, folder):
    """The file system in an image. An empty image is formatted, and given the files of a folder."""
    empty, flash = not os.stat(image)[6], _Flash(image, size)  # noqa: PTH116
    if empty:
        flash.writeblocks(size // _BLOCK - 1, _ERASED)
        os.VfsLfs2.mkfs(flash)
    files = os.VfsLfs2(flash)
    if empty:
        _copy(os.VfsPosix(folder), files, "/")
    return files


def _copy(source, target, path):
    buffer = bytearray(1024)
    for name, kind, *_ in source.ilistdir(path):
        if kind == _FOLDER:
            target.mkdir(path + name)
            _copy(source, target, path + name + "/")
            continue
        with source.open(path + name, "rb") as original, target.open(path + name, "wb") as copy:
            while size := original.readinto(buffer):
                copy.write(buffer, size)


if __name__ == "__main__":
    files = open_image(sys.argv[2], int(sys.argv[3]), ".")
    if sys.argv[1] == "out":
        _copy(files, os.VfsPosix("."), "/")
