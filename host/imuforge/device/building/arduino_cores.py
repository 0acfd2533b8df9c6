"""The Arduino cores that the firmware runs on. Each has a file in firmware/frameworks/sketch/cores.

The indexes are those in each core's README. The two `nrf52` cores' platform.txt call adafruit-nrfutil, which they
bring only for Windows and macOS.
"""

from dataclasses import dataclass

from imuforge_codegen.errors import ImuforgeError

from ...hardware.description import Arduino, Board


@dataclass(frozen=True)
class Core:
    """A core: its file's name, its Boards Manager URL if it needs one, and any Python package that it needs on Linux.

    A file that uses Nordic's registers suits only the chips in `nordic`.
    """

    file: str
    index: str | None = None
    linux_tool: str | None = None
    nordic: tuple[str, ...] = ()


CORES = {
    "Seeeduino:nrf52": Core(
        "nrf52",
        "https://files.seeedstudio.com/arduino/package_seeeduino_boards_index.json",
        "adafruit-nrfutil",
        ("nrf52840",),
    ),
    "adafruit:nrf52": Core(
        "nrf52",
        "https://adafruit.github.io/arduino-board-index/package_adafruit_index.json",
        "adafruit-nrfutil",
        ("nrf52840",),
    ),
    "arduino:mbed_nano": Core("mbed", nordic=("nrf52840",)),
    "sandeepmistry:nRF5": Core(
        "nrf5",
        "https://sandeepmistry.github.io/arduino-nRF5/package_nRF5_boards_index.json",
        nordic=("nrf51", "nrf52833"),
    ),
    "esp32:esp32": Core("esp32", "https://espressif.github.io/arduino-esp32/package_esp32_index.json"),
    "arduino:avr": Core("avr"),
}


def arduino_of(board: Board) -> Arduino:
    """The board's `[arduino]` table. A board with none, or with a core that has no file here, is refused."""
    arduino = board.arduino
    if not arduino:
        raise ImuforgeError(f"{board.name} has no Arduino core; add an [arduino] table to its file")
    if arduino.core not in CORES:
        raise ImuforgeError(
            f"{board.name}: the firmware does not run on the core {arduino.core}, only on {', '.join(CORES)}; "
            "`export --to arduino` with no --board writes a library for any core"
        )
    if (chips := CORES[arduino.core].nordic) and board.chip not in chips:
        raise ImuforgeError(f"{board.name}: on the core {arduino.core}, `chip` must be {' or '.join(chips)}")
    return arduino


def under_arduino(board: Board) -> Board:
    """The same board, to be built and written by Arduino's tools."""
    arduino_of(board)
    programmer = board.programmer.model_copy(update={"route": "arduino"})
    return board.model_copy(update={"runtime": "arduino", "programmer": programmer})
