"""The route of a MicroPython board: its files are copied by mpremote.

A flash that is cut short at any point leaves a board that the next one mends. Nothing on the board changes until the
user's files are saved, and from then on no main.py of imuforge's is there until all the other files are.
"""

import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path

from pydantic import ValidationError

from imuforge_codegen.errors import ImuforgeError

from ...files import shipped, write_files
from ...hardware.errors import LinkError
from ..building.packing import MAIN, packed
from ..serial.link import open_link
from ..serial.protocol import BAUD, Request
from . import programmers
from .board_files import Clearance, Survey, clearance_for
from .route import Route

_EXIT_TIMEOUT_S = 1.0
_REMEDY = "check that the board has MicroPython 1.24 or later on it, close any serial monitor, and reset it"


class Mpremote(Route):
    """Saves the user's files that are at risk, removes the old firmware's, and copies the new one's."""

    program = "mpremote"

    def overwrites(self) -> str:
        names = ", ".join(_main_last(self.job.firmware.files))
        return f"{names} on the board, and older firmware's files, after saving any of your own in {self.job.backups}"

    def commands(self) -> list[list[str]]:
        return [self._mpremote(*_copying(self.job.firmware.files))]

    def write(self, folder: Path) -> list[Path]:
        self._exit_firmware()
        files, clearance = self._choose_files(self._survey(folder))
        saved = self._save(clearance.save, files, folder / "from-the-board")
        write_files({folder / name: content for name, content in files.items()})
        removing = ["fs", "rm", *(f":{name}" for name in clearance.remove), "+"] if clearance.remove else []
        remedy = "plug the board in afresh, and flash again to mend it"
        programmers.run(self._mpremote(*removing, *_copying(files)), folder, remedy)
        return saved

    def _mpremote(self, *arguments: str) -> list[str]:
        return ["mpremote", "connect", f"port:{self.job.port}", *arguments]

    def _exit_firmware(self) -> None:
        """Ask imuforge's firmware to exit. Any other program takes that for noise, and mpremote then interrupts it."""
        with open_link(self.job.port, BAUD) as link, suppress(LinkError):
            link.ask(Request.EXIT, timeout_s=_EXIT_TIMEOUT_S)

    def _survey(self, folder: Path) -> Survey:
        script = shipped("firmware") / "micropython" / "survey.py"
        output = programmers.run(self._mpremote("run", str(script)), folder, _REMEDY)
        try:
            return Survey.model_validate_json(output.partition("survey:")[2].partition("\n")[0])
        except ValidationError:
            raise ImuforgeError(f"the board on {self.job.port} did not list its files; {_REMEDY}") from None

    def _choose_files(self, survey: Survey) -> tuple[Mapping[str, bytes], Clearance]:
        """The firmware's files, packed after all if the user's leave too little room, and what must make way."""
        firmware = self.job.firmware
        clearance = clearance_for(firmware.files, firmware.slot_room, survey)
        if clearance.suffices:
            return firmware.files, clearance
        files = packed(firmware.sources)
        clearance = clearance_for(files, firmware.slot_room, survey)
        if not clearance.suffices:
            raise ImuforgeError(
                f"the firmware needs {clearance.needed:,} bytes of {firmware.board.name}'s file system, and the other "
                f"files there leave {clearance.free:,}, so nothing was changed; see them with `mpremote ls` and remove "
                f"some{', or train with a --flash budget' if firmware.model_hash else ''}"
            )
        self.job.reporter.tell("The board is short of room, so the firmware's modules go into one compressed file")
        return files, clearance

    def _save(self, names: list[str], files: Mapping[str, bytes], scratch: Path) -> list[Path]:
        """Copy these files from the board to a new folder of backups, but for what a flash left half written."""
        if not names:
            return []
        scratch.mkdir()
        programmers.run(self._mpremote("fs", "cp", *(f":{name}" for name in names), "."), scratch, _REMEDY)
        fetched = {name: (scratch / name).read_bytes() for name in names}
        contents = {name: content for name, content in fetched.items() if not files.get(name, b"").startswith(content)}
        stem = f"{self.job.firmware.board.name}-{time.strftime('%Y%m%d-%H%M%S')}"
        candidates = (self.job.backups / f"{stem}{f'-{number}' if number else ''}" for number in count())
        backup = next(path for path in candidates if not path.exists())
        write_files({backup / name: content for name, content in contents.items()})
        for name in contents:
            self.job.reporter.tell(f"Saved the board's {name} as {backup / name}")
        return [backup / name for name in contents]


def _main_last(names: Iterable[str]) -> list[str]:
    return sorted(names, key=lambda name: (name == MAIN, name))


def _copying(names: Iterable[str]) -> list[str]:
    return ["fs", "cp", *_main_last(names), ":", "+", "reset"]
