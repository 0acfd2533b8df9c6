"""Runs the programmers. Each is a process of its own: esptool is under the GPL, and all of them print and exit."""

import re
import subprocess
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from imuforge_codegen.errors import ImuforgeError

TIMEOUT_S = 300

_COLOURS = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")
_ERROR_LINE = re.compile(r"error|exception|fail|could not|no connected|denied|^mpremote:", re.IGNORECASE)


def require_installed(program: str) -> None:
    if not find_spec(program):
        raise ImuforgeError(f"{program} is not installed; run `python -m pip install {program}`")


def run(command: Sequence[str], folder: Path, remedy: str) -> str:
    """Run `program, arguments...` in a folder, and return what it printed."""
    # -P keeps the folder, which may hold a board's files, off the module path.
    line = [sys.executable, "-P", "-X", "utf8", "-m", *command]
    try:
        done = subprocess.run(
            line,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            timeout=TIMEOUT_S,
        )
    except subprocess.TimeoutExpired:
        raise ImuforgeError(f"{command[0]} did not finish in {TIMEOUT_S} s; {remedy}") from None
    output = _COLOURS.sub("", done.stdout.decode(errors="replace"))
    if done.returncode:
        cause = cause_in(output) or f"exit status {done.returncode}"
        raise ImuforgeError(f"{command[0]} failed ({cause[:300]}); {remedy}")
    return output


def cause_in(output: str) -> str:
    """The last line that tells of an error, or else the last of all. One that ends in a colon goes on to the end."""
    lines = [line.strip() for line in output.splitlines() if line.strip()]
    last = max((at for at, line in enumerate(lines) if _ERROR_LINE.search(line)), default=len(lines) - 1)
    return " ".join(lines[last:]) if lines and lines[last].endswith(":") else "".join(lines[last : last + 1])
