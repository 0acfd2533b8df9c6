"""The route that builds the firmware and uploads it with the user's own arduino-cli or PlatformIO.

Commands, JSON and messages: arduino/arduino-cli at 5994c5d, internal/cli and internal/arduino/builder/sizer.go.
"""

import json
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from imuforge_codegen.errors import ImuforgeError

from ...files import PathLike
from ...hardware.boards import load_board
from ...hardware.description import Board
from ..building.arduino import libraries
from ..building.arduino_cores import CORES, arduino_of, under_arduino
from .route import Route

BUILD_TIMEOUT_S = 1800
"""PlatformIO downloads a compiler the first time."""

_LIST_TIMEOUT_S = 120
_TOO_BIG = re.compile(r"exceeds available space|overflowed|is not within region|greater than maximum allowed")
_ERROR_LINE = re.compile(r"error|undefined reference|fail|no device found", re.IGNORECASE)


def load_board_via(board: PathLike, via: str | None) -> Board:
    """The board as `--via` would have it: by its own route, or by Arduino's tools."""
    if via not in (None, "arduino"):
        raise ImuforgeError(f"there is no way to flash via {via!r}; give --via arduino, or leave it out")
    return under_arduino(load_board(board)) if via else load_board(board)


def find_tool(board: Board | None) -> str:
    """`arduino-cli` if it has all that the board needs, or else `pio`. The error says what to install."""
    lacking = _lacking(board) if shutil.which("arduino-cli") else None
    has_ini = not board or arduino_of(board).platformio
    if lacking == []:
        return "arduino-cli"
    if has_ini and shutil.which("pio"):
        return "pio"
    if lacking:
        raise ImuforgeError(f"arduino-cli lacks what the board needs; run {_listed(lacking)}")
    steps = f" and run {_listed(list(_installers(board).values()))}" if board else ""
    instead = "; or run `python -m pip install platformio`, which fetches the rest itself" if has_ini else ""
    raise ImuforgeError(f"found no arduino-cli{' or pio' if has_ini else ''}; install arduino-cli{steps}{instead}")


def _installers(board: Board) -> dict[str, str]:
    """For each core, library and program that arduino-cli needs for the board, the command that installs it."""
    name = arduino_of(board).core
    core = CORES[name]
    commands = {name: f"arduino-cli core install {name}" + (f" --additional-urls {core.index}" if core.index else "")}
    commands |= {library: f"arduino-cli lib install {library}" for library in libraries(board)}
    if core.linux_tool and sys.platform == "linux":
        commands[core.linux_tool] = f"python -m pip install {core.linux_tool}"
    return commands


def _lacking(board: Board | None) -> list[str]:
    if not board:
        return []
    present = {core.get("id") for core in _ask("core", "platforms")}
    if libraries(board):
        present |= {each.get("library", {}).get("name") for each in _ask("lib", "installed_libraries")}
    return [command for name, command in _installers(board).items() if name not in present and not shutil.which(name)]


def _ask(topic: str, key: str) -> list[dict[str, Any]]:
    """What arduino-cli has installed. Before version 0.36, its lists stood bare."""
    remedy = "reinstall it"
    try:
        listed = json.loads(_run(["arduino-cli", topic, "list", "--format=json"], None, _LIST_TIMEOUT_S, remedy))
        return [dict(each) for each in (listed.get(key) if isinstance(listed, dict) else listed) or []]
    except (ValueError, TypeError):
        raise ImuforgeError(f"`arduino-cli {topic} list` did not answer in JSON; {remedy}") from None


def _listed(commands: Sequence[str]) -> str:
    return ", then ".join(f"`{command}`" for command in commands)


def _run(command: Sequence[str], folder: Path | None, timeout_s: float, remedy: str) -> str:
    """Run a program from the user's PATH, and return its standard output."""
    program = str(shutil.which(command[0]))
    try:
        done = subprocess.run(
            [Path(program).absolute(), *command[1:]],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=timeout_s,
        )
    except subprocess.TimeoutExpired:
        raise ImuforgeError(f"{command[0]} did not finish in {timeout_s:g} s; {remedy}") from None
    except OSError as error:
        raise ImuforgeError(f"{command[0]} does not start ({error.strerror}); reinstall it") from None
    if not done.returncode:
        return done.stdout
    lines = [line.strip() for line in f"{done.stderr}\n{done.stdout}".splitlines() if line.strip()]
    if too_big := next(filter(_TOO_BIG.search, lines), None):
        raise ImuforgeError(f"the firmware is too big for the board ({too_big[-200:]}); train with --flash and --ram")
    # A compiler's first error is the cause of the rest.
    cause = next(filter(_ERROR_LINE.search, lines), lines[0] if lines else f"exit status {done.returncode}")
    raise ImuforgeError(f"{command[0]} failed ({cause[-300:]}); {remedy}")


class ArduinoTools(Route):
    """Compiles the project, and only then uploads it."""

    @cached_property
    def _tool(self) -> str | ImuforgeError:
        try:
            return find_tool(self.job.firmware.board)
        except ImuforgeError as error:
            return error

    def require_tools(self) -> None:
        if isinstance(self._tool, ImuforgeError):
            raise self._tool

    def overwrites(self) -> str:
        return "the board's whole program, with any MicroPython, whose files may be lost too"

    def commands(self) -> list[list[str]]:
        port, fqbn = self.job.port, f"--fqbn={arduino_of(self.job.firmware.board).fqbn}"
        if self._tool == "pio":
            return [["pio", "run"], ["pio", "run", "--target=upload", f"--upload-port={port}"]]
        return [
            ["arduino-cli", "compile", fqbn, "--output-dir=build", "har"],
            ["arduino-cli", "upload", fqbn, "--input-dir=build", f"--port={port}", "har"],
        ]

    def write(self, folder: Path) -> list[Path]:
        build, upload = self.commands()
        self.job.reporter.tell(f"Compiling with {self._tool}, which can take some minutes the first time")
        remedy = "the board is untouched; to see all of its output, build what `export --to arduino --board` writes"
        _run(build, folder, BUILD_TIMEOUT_S, remedy)
        remedy = "close any serial monitor, or start the bootloader by hand (press RESET twice, or hold BOOT)"
        _run(upload, folder, BUILD_TIMEOUT_S, remedy)
        return []
