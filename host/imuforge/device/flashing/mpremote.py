"""The route of a MicroPython board: its files are copied by mpremote."""

import time
from contextlib import suppress
from itertools import count
from pathlib import Path

from ...files import write_files
from ...hardware.errors import LinkError
from ..serial.link import open_link
from ..serial.protocol import BAUD, Request
from . import programmers
from .route import Route

_MAIN = "main.py"
_OUR_PREFIX = "imuforge_"
_EXIT_TIMEOUT_S = 1.0

_LIST = "import os; [print('file:' + name) for name in os.listdir()]"
_REMEDY = "check that the board has MicroPython on it, close any serial monitor, and reset it"


class Mpremote(Route):
    """Backs up the user's files that are at risk, then copies the firmware's."""

    program = "mpremote"

    def overwrites(self) -> str:
        return f"{', '.join(self._names)} on the board, after saving any of your own in {self.job.backups}"

    def commands(self) -> list[list[str]]:
        return [self._mpremote("fs", "cp", *self._names, ":", "+", "reset")]

    def write(self, folder: Path) -> list[Path]:
        self._exit_firmware()
        saved = self._save_users_files(folder / "from-the-board")
        programmers.run(self.commands()[0], folder, _REMEDY)
        return saved

    @property
    def _names(self) -> list[str]:
        """The files to copy, main.py last, so that a first copy that is cut short leaves the user's program running."""
        return sorted(self.job.firmware.files, key=lambda name: (name == _MAIN, name))

    def _mpremote(self, *arguments: str) -> list[str]:
        return ["mpremote", "connect", f"port:{self.job.port}", *arguments]

    def _exit_firmware(self) -> None:
        """Ask imuforge's firmware to exit. Any other program takes that for noise, and mpremote then interrupts it."""
        with open_link(self.job.port, BAUD) as link, suppress(LinkError):
            link.ask(Request.EXIT, timeout_s=_EXIT_TIMEOUT_S)

    def _save_users_files(self, scratch: Path) -> list[Path]:
        scratch.mkdir()
        listing = programmers.run(self._mpremote("exec", _LIST), scratch, _REMEDY).splitlines()
        at_risk = [name for name in self._names if f"file:{name}" in listing and not name.startswith(_OUR_PREFIX)]
        if at_risk:
            programmers.run(self._mpremote("fs", "cp", *(f":{name}" for name in at_risk), "."), scratch, _REMEDY)
        contents = {name: (scratch / name).read_bytes() for name in at_risk}
        if contents.get(_MAIN) == self.job.firmware.files[_MAIN]:  # then the model beside it came from `flash` too
            return []
        stem = f"{self.job.firmware.board.name}-{time.strftime('%Y%m%d-%H%M%S')}"
        candidates = (self.job.backups / f"{stem}{f'-{number}' if number else ''}" for number in count())
        backup = next(path for path in candidates if not path.exists())
        write_files({backup / name: content for name, content in contents.items()})
        for name in contents:
            self.job.reporter.tell(f"Saved the board's {name} as {backup / name}")
        return [backup / name for name in contents]
