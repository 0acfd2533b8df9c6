"""`doctor`: checks of this computer's tools, ports and permissions."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Literal

from imuforge_codegen.errors import ImuforgeError

from ..files import PathLike
from ..hardware.boards import boards
from ..hardware.description import Board
from .flashing import arduino, drive
from .serial.link import Link, check_timeout, open_link
from .serial.ports import UsbPort, usb_ports
from .serial.protocol import BAUD, SensorState
from .serial.session import Session
from .serial.streaming import Stream

Verdict = Literal["ok", "note", "fault"]

_TOOLS = {
    "ziglang": (["-m", "ziglang", "version"], "compiles models and images"),
    "unicorn": (["-c", "import unicorn; unicorn.Uc(unicorn.UC_ARCH_ARM, 0)"], "emulates bare-metal boards"),
    "mpremote": (["-m", "mpremote", "version"], "flashes MicroPython boards"),
    "esptool": (["-m", "esptool", "version"], "flashes the ESP32-C3"),
    "pyocd": (["-m", "pyocd", "--version"], "flashes through a debug probe"),
}
_ALWAYS_NEEDED = {"ziglang", "unicorn"}
_TOOL_TIMEOUT_S = 60
_LONGEST_MEASURING_S = 15


@dataclass(frozen=True)
class Check:
    """One finding, with any remedy in `detail`. A `fault` stops the work asked about; a `note` may stop other work."""

    name: str
    verdict: Verdict
    detail: str


def doctor(
    board: PathLike | None = None, *, via: str | None = None, port: str | None = None, timeout_s: float | None = None
) -> list[Check]:
    """Check the tools, ports and permissions. With `board`, whatever flashing it, or `via` Arduino, lacks is a fault.

    No port is opened but `port`, where the firmware is asked for its model and the state of its sensor, and its
    sample rate is measured, which takes a few seconds. `timeout_s` is as for `validate`.
    """
    check_timeout(timeout_s)
    if via is not None and board is None:
        raise ImuforgeError("--via checks what one board needs; give it with --board")
    target = arduino.load_board_via(board, via) if board is not None else None
    needed = _ALWAYS_NEEDED | ({target.programmer.route} if target else set())
    checks = [_check_tool(name, name in needed) for name in _TOOLS]
    checks += [_check_arduino(target, "arduino" in needed), _check_interpreter(), *_check_ports(target, port)]
    if target and target.programmer.route == "drive":
        checks.append(_check_drive(str(target.programmer.volume)))
    return checks + (list(_check_device(port, timeout_s)) if port is not None else [])


def _check_tool(name: str, needed: bool) -> Check:
    arguments, purpose = _TOOLS[name]
    if_missing: Verdict = "fault" if needed else "note"
    try:
        installed = version(name)
        subprocess.run([sys.executable, "-P", *arguments], check=True, capture_output=True, timeout=_TOOL_TIMEOUT_S)
    except PackageNotFoundError:
        return Check(name, if_missing, f"not installed; it {purpose}: run `python -m pip install {name}`")
    except subprocess.SubprocessError:
        return Check(name, if_missing, f"does not run; it {purpose}: uninstall it, and install imuforge again")
    return Check(name, "ok", f"{installed}; {purpose}")


def _check_arduino(target: Board | None, needed: bool) -> Check:
    try:
        return Check("arduino", "ok", f"{arduino.find_tool(target)}; builds and uploads for `flash --via arduino`")
    except ImuforgeError as error:
        return Check("arduino", "fault" if needed else "note", f"for `flash --via arduino`: {error}")


def _check_interpreter() -> Check:
    from ..emulation.micropython.interpreter import find_interpreter

    try:
        return Check("micropython", "ok", f"{find_interpreter()}; emulates MicroPython boards")
    except ImuforgeError as error:
        return Check("micropython", "note", str(error))


def _check_ports(target: Board | None, given: str | None) -> Iterator[Check]:
    known, ports = [target] if target else boards(), usb_ports()
    for port in ports:
        yield _check_port(port, known)
    if given is None and not any(port.possible_boards(known) for port in ports):
        remedy = "plug it in with a cable that carries data; a CP210x or CH340 bridge may need its driver"
        yield Check("ports", "fault" if target else "note", f"no {target.name if target else 'board'} on USB; {remedy}")


def _check_port(port: UsbPort, known: Sequence[Board]) -> Check:
    if not (names := port.possible_boards(known)):
        return Check(port.name, "note", f"USB {port.usb_id} is no board that is looked for; --port can still name it")
    if sys.platform != "win32" and not os.access(port.name, os.R_OK | os.W_OK):
        try:
            group = Path(port.name).group()
        except (KeyError, OSError):
            group = "dialout"
        return Check(port.name, "fault", f"no permission; run `sudo usermod -aG {group} $USER`, and log in again")
    return Check(port.name, "ok", f"USB {port.usb_id}, which may be {' or '.join(names)}")


def _check_drive(volume: str) -> Check:
    if not (found := drive.drives(volume)):
        return Check("drive", "fault", f"no drive called {volume} is mounted; mount it, or give flash its --drive")
    if not os.access(found[0], os.W_OK):
        return Check("drive", "fault", f"no permission to write to {found[0]}; mount it as yourself")
    return Check("drive", "ok", str(found[0]))


def _check_device(port: str, timeout_s: float | None) -> Iterator[Check]:
    try:
        with open_link(port, BAUD, timeout_s) as link:
            yield (firmware := _check_firmware(Session(link)))
            if firmware.verdict == "ok":
                yield _check_rate(link)
    except ImuforgeError as error:
        yield Check("firmware", "fault", str(error))


def _check_firmware(session: Session) -> Check:
    hello, status = session.hello, session.status()
    runs = f"{hello.board} runs {'the recorder' if hello.is_recorder else f'model {hello.model_hash:08x}'}"
    if status and status.trouble:
        return Check("firmware", "note" if status.sensor == SensorState.NONE else "fault", f"{runs}: {status.trouble}")
    health = f"; its sensor has had {status.faults} faults and dropped {status.dropped} samples" if status else ""
    return Check("firmware", "ok", runs + health)


def _check_rate(link: Link) -> Check:
    rate, start = None, time.monotonic()
    try:
        stream = Stream(link)
        with stream.samples() as samples:
            while not rate and time.monotonic() - start < _LONGEST_MEASURING_S:
                until = time.monotonic() + 0.5
                while time.monotonic() < until:
                    next(samples)
                rate = stream.meter.measure()
    except ImuforgeError as error:
        return Check("rate", "note", f"not measured: {error}")
    if not rate:
        return Check("rate", "note", "not measured: the samples arrive too unevenly; close busy programs and try again")
    return Check("rate", "fault" if rate.is_off else "ok", str(rate))
