"""Draws the wiring that board files describe: for each, a WireViz source and its picture.

With no arguments it redraws this folder. Given board files, it draws them into the current folder.
It needs Graphviz, and WireViz, which is under the GPL and so is run as a program.
"""

import argparse
import hashlib
import html
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from imuforge import ImuforgeError
from imuforge.files import write_files
from imuforge.hardware.boards import boards, load_board
from imuforge.hardware.description import Board, Imu

HERE = Path(__file__).parent
ADDRESS_PINS = {"mpu6050": "AD0", "lsm6ds3": "SA0"}
"""The breakouts, and the pin of each that sets the lowest bit of its address."""

COLOURS = {"VCC": "RD", "GND": "BK", "SDA": "BU", "SCL": "YE"}
STRAP_COLOUR = "GY"

Bus = dict[str, str]
"""A connector's pin for each signal of COLOURS."""


class Harness:
    """Connectors and the cables between them, in WireViz's terms."""

    def __init__(self) -> None:
        self.connectors: dict[str, dict[str, object]] = {}
        self.cables: dict[str, dict[str, object]] = {}
        self.connections: list[object] = []

    def add(self, name: str, kind: str, pins: list[str], notes: str | None = None) -> None:
        self.connectors[name] = {"type": kind, "pins": pins, "show_pincount": False}
        self.connectors[name] |= {"notes": notes} if notes else {}

    def join(self, source: str, bus: Bus, name: str, straps: dict[str, int]) -> None:
        """Run the bus from `source` to `name`, and tie each of its `straps` to ground for 0 or the supply for 1."""
        cable = f"W{len(self.cables) + 1}"
        colours = [*COLOURS.values(), *[STRAP_COLOUR] * len(straps)]
        starts = [*(bus[signal] for signal in COLOURS), *(bus["VCC" if high else "GND"] for high in straps.values())]
        self.cables[cable] = {"category": "bundle", "colors": colours, "show_name": False, "show_wirecount": False}
        self.connections.append(
            [{source: starts}, {cable: list(range(1, len(colours) + 1))}, {name: [*COLOURS, *straps]}]
        )

    def yaml(self) -> str:
        lines = ["# Written by draw.py from the board's file."]
        for section, entries in (("connectors", self.connectors), ("cables", self.cables)):
            lines += [f"{section}:", *(f"  {name}: {json.dumps(entry)}" for name, entry in entries.items())]
        return "\n".join([*lines, "connections:", *(f"  - {json.dumps(each)}" for each in self.connections), ""])


def has_breakouts(board: Board) -> bool:
    """An IMU that may be either breakout is not soldered to the board."""
    return any({part.part for part in imu.parts} == set(ADDRESS_PINS) for imu in board.imu)


def drawn_boards() -> list[Board]:
    examples = map(load_board, sorted(HERE.parent.glob("examples/*.toml")))
    return [board for board in (*boards(), *examples) if has_breakouts(board)]


def source(board: Board) -> str:
    nordic = board.chip.startswith("nrf")
    sda, scl = (f"P{n // 32}.{n % 32:02}" if nordic else f"GPIO{n}" for n in (board.i2c.sda_pin, board.i2c.scl_pin))
    bus = {"VCC": "VDD" if nordic else "3V3", "GND": "GND", "SDA": sda, "SCL": scl}
    harness = Harness()
    harness.add("Board", _plain(board.title), list(bus.values()))
    for number, imu in enumerate(board.imu, 1):
        upstream = _channel(harness, bus, board, imu) if imu.multiplexer else ("Board", bus)
        _breakout(harness, f"IMU{number}", imu, *upstream)
    return harness.yaml()


def _channel(harness: Harness, bus: Bus, board: Board, imu: Imu) -> tuple[str, Bus]:
    """The multiplexer that `imu` is behind, wired to the board if it is not yet, and its pins for that channel."""
    assert imu.multiplexer
    address, channel = imu.multiplexer.address, imu.multiplexer.channel
    name = f"Mux{address - 0x70}"
    if name not in harness.connectors:
        used = {
            each.multiplexer.channel for each in board.imu if each.multiplexer and each.multiplexer.address == address
        }
        straps = {f"A{bit}": address >> bit & 1 for bit in range(3)}
        outputs = [f"{line}{number}" for number in sorted(used) for line in ("SD", "SC")]
        harness.add(name, f"TCA9548A at {address:#04x}", [*COLOURS, *straps, *outputs], "RESET stays high")
        harness.join("Board", bus, name, straps)
    return name, {"VCC": "VCC", "GND": "GND", "SDA": f"SD{channel}", "SCL": f"SC{channel}"}


def _breakout(harness: Harness, name: str, imu: Imu, upstream: str, bus: Bus) -> None:
    """Where a part is listed at both its addresses, the first is drawn."""
    bit = imu.parts[0].address & 1
    parts = [part for part in imu.parts if part.part in ADDRESS_PINS and part.address & 1 == bit]
    if not parts:
        raise ImuforgeError(f"{name} has no breakout to draw; only {' and '.join(ADDRESS_PINS)} are known")
    strap = "/".join(ADDRESS_PINS[part.part] for part in parts)
    kind = " or\n".join(f"{part.part.upper()} at 0x{part.address:02X}" for part in parts)
    harness.add(name, kind, [*COLOURS, strap], imu.position and f"position {_plain(imu.position)}")
    harness.join(upstream, bus, name, {strap: bit})


def _plain(text: str) -> str:
    """WireViz hands text to Graphviz as markup."""
    return html.escape(text, quote=False)


def stamp(text: str) -> str:
    """What a picture carries to show which source it is of, since each Graphviz lays it out a little differently."""
    return f"<!-- source {hashlib.sha256(text.encode()).hexdigest()[:16]} -->"


def picture(text: str) -> str:
    program = shutil.which("wireviz", path=str(Path(sys.executable).parent)) or shutil.which("wireviz")
    if not (program and shutil.which("dot")):
        raise ImuforgeError("drawing needs WireViz and Graphviz; install Graphviz, then `pip install wireviz`")
    with TemporaryDirectory() as folder:
        path = Path(folder, "wiring.yml")
        path.write_text(text, "utf-8")
        subprocess.run([program, "--format", "s", str(path)], check=True, stdout=subprocess.DEVNULL)
        svg = path.with_suffix(".svg").read_text("utf-8")
    return f"{_lighter(svg)}\n{stamp(text)}\n"


def _lighter(svg: str) -> str:
    """The same picture in half the bytes, since this folder ships in the wheel."""
    font = ' font-family="arial" font-size="14.00"'
    svg = re.sub(r"<!--.*?-->|<title>.*?</title>|<\?xml.*?>|<!DOCTYPE.*?>", "", svg, flags=re.DOTALL)
    svg = re.sub(rf'{font}| text-anchor="start"| id="\w+" class="\w+"', "", svg)
    svg = re.sub(r' (?:points|d|x|y)="[^"]*"', lambda found: re.sub(r"\.\d+", "", found[0]), svg)
    return re.sub(r"\n+", "\n", svg.replace("<svg ", '<svg font-family="Arial,sans-serif" font-size="13" ')).strip()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("boards", nargs="*", metavar="BOARD")
    named = parser.parse_args().boards
    try:
        folder = Path() if named else HERE
        files: dict[Path, str] = {}
        for board in [load_board(name) for name in named] or drawn_boards():
            text = source(board)
            files |= {folder / f"{board.name}.yml": text, folder / f"{board.name}.svg": picture(text)}
        write_files(files)
    except ImuforgeError as error:
        parser.exit(2, f"{error}\n")


if __name__ == "__main__":
    main()
