"""The commands that concern a board, and their flags."""

from argparse import ArgumentParser
from collections.abc import Callable
from pathlib import Path

from . import flags, reading_flags

_BOARD = "a name from `imuforge boards`, or your own .toml file"
_PORT = "a serial port, or a pyserial URL (default: the one board on USB)"


def add_commands(command: Callable[[str, str], ArgumentParser]) -> None:
    command("boards", "list the boards")

    build = command("build", "build a board's firmware")
    _add_firmware(build)
    flags.add_output(build, "DIR", "where the image, or the MicroPython files, go")

    _add_flash(command("flash", "build a board's firmware, write it, and check that it runs"))
    _add_validate(command("validate", "replay recordings into a device, and compare every bit with the reference"))
    _add_record(command("record", "record labelled activities from a board or a phone"))
    _add_enrol(command("enrol", "adapt a model to one wearer, on the host or on a device"))

    monitor = command("monitor", "show the decisions of a board, or on a phone's samples, as they are made")
    monitor.add_argument(
        "model_file", metavar="MODEL", type=Path, nargs="?", help="what decides, or what the board must hold"
    )
    _add_source(monitor)
    monitor.add_argument("--seconds", metavar="S", type=float, help="stop after this long (default: at Ctrl-C)")
    _add_baud(monitor)

    doctor = command("doctor", "check the tools, ports and permissions")
    doctor.add_argument("--board", help="fail unless this board is there and can be flashed")
    doctor.add_argument("--port", help="also ask the firmware on this port how it is")


def _add_baud(command: ArgumentParser) -> None:
    command.add_argument("--baud", type=int, default=115200, help="the port's speed (default: 115200)")


def _add_source(command: ArgumentParser) -> None:
    source = command.add_mutually_exclusive_group().add_argument
    source("--port", help=_PORT)
    source("--phyphox", metavar="URL", help="a phone, by the address that phyphox shows under Allow remote access")
    source("--replay", metavar="DATA", type=Path, help="play a recording in real time, in place of a sensor")
    reading_flags.add_to(command)


def _add_firmware(command: ArgumentParser) -> None:
    what = command.add_mutually_exclusive_group(required=True).add_argument
    what("model_file", metavar="MODEL", type=Path, nargs="?", help="a model file from train")
    what("--recorder", action="store_true", help="firmware with no model, for `record`")
    command.add_argument("--board", required=True, help=_BOARD)
    command.add_argument("--rate", metavar="HZ", type=float, help="the recorder's sample rate (default: 50)")


def _add_flash(command: ArgumentParser) -> None:
    add = command.add_argument
    _add_firmware(command)
    add("--port", help="the board's serial port (default: found by its USB ID)")
    add("--dry-run", action="store_true", help="say what would be overwritten and run, and touch nothing")
    add("--replay-only", action="store_true", help="flash a model that the board's sensors cannot feed")
    add("--drive", metavar="DIR", type=Path, help="where the board's USB drive is (default: found by its label)")
    add(
        "--backups",
        metavar="DIR",
        type=Path,
        default=Path("imuforge-backups"),
        help="where your own main.py is saved (default: imuforge-backups)",
    )


def _add_validate(command: ArgumentParser) -> None:
    flags.add_model(command)
    flags.add_data(command)
    device = command.add_mutually_exclusive_group()
    device.add_argument("--port", help=_PORT)
    device.add_argument("--emulate", metavar="BOARD", help=f"start a virtual board: {_BOARD}")
    command.add_argument(
        "--image", metavar="ELF", type=Path, help="what the virtual board runs (default: a fresh build)"
    )
    command.add_argument("--junit", metavar="FILE", type=Path, help="also write the outcome as JUnit XML")
    _add_baud(command)
    flags.add_subjects(command)


def _add_prompts(command: ArgumentParser) -> None:
    command.add_argument("--countdown", metavar="S", type=int, default=5, help="seconds before each (default: 5)")
    command.add_argument("--no-wait", action="store_true", help="start each countdown without waiting for Enter")


def _add_enrol(command: ArgumentParser) -> None:
    add = command.add_argument
    flags.add_model(command)
    add("data", metavar="DATA", type=Path, nargs="?", help="the wearer's recordings (default: the device's own sensor)")
    flags.add_output(command, "FILE", "the enrolled model to write", required=False)
    flags.add_subjects(command)
    add("--labels", metavar="A,B", type=flags.names, default=[], help="what a device learns, in order (default: all)")
    add("--new", metavar="A,B", type=flags.names, default=[], help="activities to add to the model's")
    add("--seconds", metavar="S", type=float, help="of each activity (default: 15 from a sensor, or all of DATA)")
    _add_prompts(command)
    device = command.add_mutually_exclusive_group().add_argument
    device("--port", help="have the device on this port learn (default with no DATA: the one board on USB)")
    device("--emulate", metavar="BOARD", help=f"have a virtual board learn from DATA: {_BOARD}")
    instead = command.add_mutually_exclusive_group().add_argument
    instead("--read", action="store_true", help="only read back what the device has learnt")
    instead("--reset", action="store_true", help="make the device forget its wearer")
    _add_baud(command)
    reading_flags.add_to(command)


def _add_record(command: ArgumentParser) -> None:
    add = command.add_argument
    flags.add_output(command, "DIR", "the tree of <subject>/<activity>/<number>.csv to add to")
    add("--subject", metavar="NAME", required=True, help="who wears the board")
    add("--activities", metavar="A,B", type=flags.names, required=True, help="what to record, in order")
    add("--seconds", metavar="S", type=float, default=30, help="of each activity (default: 30)")
    _add_prompts(command)
    add("--positions", metavar="wrist", type=flags.names, default=[], help="where each of the board's IMUs is worn")
    _add_source(command)
    _add_baud(command)
