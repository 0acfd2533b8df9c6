# Written by imuforge.
#
# This board is short of room, so the firmware's modules lie compressed in imuforge.pack. This mounts it where `import`
# looks first, and runs the usual main.py from it. `imuforge build` writes their sources.
#
# In the pack, each file is a line with its name and size, and then a zlib stream. Other lines start with "#".
import micropython

micropython.kbd_intr(-1)

import os  # noqa: E402
import sys  # noqa: E402

import vfs  # noqa: E402
from deflate import ZLIB, DeflateIO  # noqa: E402

_FOLDER, _FILE, _ENOENT = 0x4000, 0x8000, 2


class Pack:
    """As much of a file system as `import` and `os.listdir` need."""

    def __init__(self, path):
        self._path, self._starts = path, {}
        with open(path, "rb") as file:  # noqa: PTH123
            while line := file.readline():
                if not line.startswith(b"#"):
                    name, size = line.decode().split()
                    self._starts["/" + name] = file.tell()
                    file.seek(int(size), 1)

    def mount(self, read_only, format_first):
        pass

    def umount(self):
        pass

    def ilistdir(self, path):
        return ((name[1:], _FILE, 0) for name in self._starts)

    def stat(self, path):
        if path != "/" and path not in self._starts:
            raise OSError(_ENOENT)
        return (_FOLDER if path == "/" else _FILE,) + (0,) * 9

    def open(self, path, mode):
        self.stat(path)
        file = open(self._path, "rb")  # noqa: PTH123, SIM115
        file.seek(self._starts[path])
        return DeflateIO(file, ZLIB, 0, True)


try:
    vfs.mount(Pack(os.getcwd().rstrip("/") + "/imuforge.pack"), "/imuforge_pack")  # noqa: PTH109
    sys.path.insert(0, "/imuforge_pack")
    __import__("imuforge_main")
finally:
    micropython.kbd_intr(3)
