"""Boards, each described by one TOML file: one of those in `hardware/`, or a user's own."""

import json
import re
import tomllib
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, ValidationError, field_validator, model_validator

from imuforge_codegen.base import Schema, require
from imuforge_codegen.errors import ImuforgeError

from ..files import PathLike, shipped
from ..toolchain.compiler import Memory
from .checks import check_bare_metal, check_imus, check_pins

_SET_BY_OTHER_KEYS = r"name|serial_(tx_pin|rx_pin|usb)|s(da|cl)_pin|(power|high_drive)_pins"
"""The firmware's constants that `settings` may not replace."""


def _like(pattern: str, advice: str) -> AfterValidator:
    """Text that must match `pattern`. A user is shown `advice`, not the pattern."""

    def check(text: str) -> str:
        require(bool(re.fullmatch(pattern, text)), f"{text!r} will not do: {advice}")
        return text

    return AfterValidator(check)


def _seven_bits(address: int) -> int:
    hint = f", and if this one includes the read bit, it is {address >> 1:#04x}" if 0x80 <= address < 0xF0 else ""
    require(0x08 <= address <= 0x77, f"an I2C address is from 0x08 to 0x77{hint}")
    return address


def _tidy_axes(text: str) -> str:
    axes = re.sub(r"\s|\+(?=[xyz])", "", text.lower())
    sound = re.fullmatch(r"-?[xyz],-?[xyz],-?[xyz]", axes) and set("xyz") <= set(axes)
    require(bool(sound), f'{text!r} will not do: name each of x, y and z once, as in "-y,x,z"')
    return axes


def _compose(outer: str, inner: str) -> str:
    """The axes that remap by `inner` and then by `outer`."""
    own = dict(zip("xyz", inner.split(","), strict=True))
    return ",".join((axis[:-1] + own[axis[-1]]).replace("--", "") for axis in outer.split(","))


def _rotation(axes: str) -> str:
    """Swapping two axes mirrors the frame, and so does reversing one."""
    swaps = re.sub("[-,]", "", axes) not in "xyzxy"
    require((swaps + axes.count("-")) % 2 == 0, f"{axes!r} is a mirror image, not a turn: reverse one more axis")
    return axes


Axes = Annotated[str, AfterValidator(_tidy_axes)]
Pin = Annotated[int, Field(ge=0, lt=64)]
Address = Annotated[int, AfterValidator(_seven_bits)]
UsbId = Annotated[str, AfterValidator(str.lower), _like(r"[0-9a-f]{4}:[0-9a-f]{4}", 'write it as in "0d28:0204"')]
Setting = Annotated[
    str, _like(rf"(?!({_SET_BY_OTHER_KEYS})$)[a-z][a-z0-9_]*", "use a lower-case C name that no other key sets")
]


class SerialPort(Schema):
    """A UART's pins, or with `usb` the chip's own USB serial port, or both."""

    tx_pin: Pin | None = None
    rx_pin: Pin | None = None
    usb: bool = False


class PowerPin(Schema):
    """A pin to drive high before the bus is used. One that feeds a sensor needs `high_drive`."""

    pin: Pin
    high_drive: bool = False


class I2c(Schema):
    """Pins go by the chip's numbers, with nRF's P1.08 as 40. `unit` is the controller that MicroPython is asked for."""

    sda_pin: Pin
    scl_pin: Pin
    unit: int = Field(default=0, ge=0)
    power_pins: tuple[PowerPin, ...] = ()


class Multiplexer(Schema):
    """A channel of a TCA9548A."""

    address: int = 0x70
    channel: int = Field(ge=0, lt=8)

    @field_validator("address")
    @classmethod
    def _check(cls, address: int) -> int:
        require(0x70 <= address <= 0x77, "a TCA9548A's address is from 0x70 to 0x77")
        return address


class Part(Schema):
    """What may answer at one address. `axes` gives the board's x, y and z in the part's own, as in `-y,x,z`."""

    part: str
    address: Address
    axes: Axes = "x,y,z"


class Imu(Schema):
    """The sensors at one place on the body. For each kind, the first of `parts` that answers with its ID is used.

    With no `position`, it serves the model's positions in order.
    """

    position: Annotated[str, _like(r"[^.,]+", "use a name with no dot or comma")] | None = None
    multiplexer: Multiplexer | None = None
    parts: tuple[Part, ...] = Field(min_length=1)

    @property
    def addresses(self) -> set[int]:
        return {part.address for part in self.parts}


class Programmer(Schema):
    """How firmware gets onto the board, and how the board is known among the USB serial ports (`0d28:0204`).

    `target` is the chip as pyocd or esptool names it, and `volume` the label of a board's USB drive. Boards that share
    an ID are told apart by `serial_prefixes`: how their USB serial numbers start.
    """

    route: Literal["drive", "pyocd", "esptool", "mpremote"]
    target: Annotated[str, _like(r"[A-Za-z0-9][A-Za-z0-9_.-]*", 'name the chip as in "nrf52840"')] | None = None
    volume: Annotated[str, _like(r"\w[\w .-]*", 'give the label, as in "MICROBIT", not a path')] | None = None
    usb_ids: tuple[UsbId, ...] = ()
    serial_prefixes: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        require(self.route != "drive" or bool(self.volume), "the drive route needs `volume`, the drive's label")
        require(
            self.route not in ("pyocd", "esptool") or bool(self.target),
            f"the {self.route} route needs `target`, its name for the chip",
        )
        return self


class Board(Schema):
    """`chip` names a row of `chips.CHIPS`, or under MicroPython any chip. `settings` reach the firmware as constants.

    Under MicroPython, `ram.size` is the heap that a model can count on.
    """

    name: Annotated[
        str,
        _like(
            r"[A-Za-z0-9][A-Za-z0-9 ._-]{0,31}",
            "set `name`, or rename the file, with up to 32 ASCII letters, digits, spaces, dots, dashes and underscores",
        ),
    ]
    title: str
    runtime: Literal["bare-metal", "micropython"]
    chip: Annotated[str, _like(r"[a-z0-9_]+", 'write it in lower case with no dash, as in "esp32s3"')]
    core: str | None = None
    flash: Memory | None = None
    ram: Memory | None = None
    serial: SerialPort = SerialPort()
    i2c: I2c
    imu: tuple[Imu, ...] = ()
    programmer: Programmer
    settings: dict[Setting, Annotated[int, Field(ge=-(2**31), lt=2**32)]] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.runtime == "bare-metal":
            check_bare_metal(self)
        else:
            require(self.programmer.route == "mpremote", "programmer.route must be mpremote under MicroPython")
            require(not self.ram or self.ram.size > 0, "ram.size must be the bytes of heap")
        check_pins(self)
        check_imus(self.imu)
        return self

    @property
    def memories(self) -> tuple[Memory, Memory]:
        """A bare-metal board's flash and RAM."""
        assert self.flash and self.ram
        return self.flash, self.ram


class _Worn(Schema):
    """The key of a file that turns the whole board: the axes wanted, in those that its parts are mapped to."""

    axes: Annotated[Axes, AfterValidator(_rotation)]

    def apply(self, board: Board) -> Board:
        def turned(imu: Imu) -> Imu:
            parts = (part.model_copy(update={"axes": _compose(self.axes, part.axes)}) for part in imu.parts)
            return imu.model_copy(update={"parts": tuple(parts)})

        return board.model_copy(update={"imu": tuple(map(turned, board.imu))})


def boards() -> list[Board]:
    """The boards that imuforge comes with."""
    return [load_board(name) for name in _shipped()]


def load_board(board: PathLike) -> Board:
    """A board by its name, or by the path of its file, which can take what it leaves out from a `base` board."""
    path = _shipped().get(str(board), Path(board))
    if path.suffix.lower() != ".toml":
        raise ImuforgeError(
            f"there is no board called {str(board)!r}; choose from {', '.join(_shipped())}, or give a .toml file"
        )
    fields = _read(path)
    if (base := fields.pop("base", None)) is not None:
        if not isinstance(base, str) or base not in _shipped():
            raise ImuforgeError(f"{path}: there is no base board called {base!r}; choose from {', '.join(_shipped())}")
        fields = _merged(_read(_shipped()[base]), fields)
    try:
        worn = _Worn(axes=fields.pop("axes", "x,y,z"))
        return worn.apply(Board.model_validate_json(json.dumps({"name": path.stem} | fields, default=str)))
    except ValidationError as error:
        raise ImuforgeError(f"{path}: {_explain(error)}; see the keys of a board's file in docs/boards.md") from None
    except (ValueError, RecursionError):
        raise ImuforgeError(f"{path} has a value that is far too long or deep; mend it") from None


def _explain(error: ValidationError) -> str:
    """One fault, in TOML's words. A key that is misspelt is also missing, so unknown keys come first."""
    fault = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
    steps = (f" #{step + 1}" if isinstance(step, int) else f".{step}" for step in fault["loc"] if step != "[key]")
    place = repr("".join(steps).removeprefix("."))[1:-1]
    cause = {
        "extra_forbidden": "no such key here",
        "missing": "missing",
        "model_type": "should be a table",
        "dict_type": "should be a table",
        "tuple_type": "should be a list, headed [[imu]]" if place == "imu" else "should be a list",
        "int_type": "should be a number with no quotes" + (", such as 40 for P1.08" if place.endswith("pin") else ""),
    }.get(fault["type"], fault["msg"].removeprefix("Value error, ").removeprefix("Input "))
    return f"{place}: {cause}" if place else cause


def _shipped() -> dict[str, Path]:
    return dict(sorted((path.stem, path) for path in shipped("hardware").glob("*.toml")))


def _read(path: Path) -> dict[str, Any]:
    try:
        content = path.read_bytes()
        return tomllib.loads(content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
    except OSError as error:
        raise ImuforgeError(f"cannot read {path} ({error.strerror}); check the path to the board's file") from None
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise ImuforgeError(f"{path} has a character on line {line} that is not UTF-8; save it as UTF-8") from None
    except (ValueError, RecursionError) as error:
        raise ImuforgeError(f"{path} is not sound TOML ({error}); mend it") from None


def _merged(base: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    """Tables join key by key, and anything else is replaced."""
    tables = [key for key in own if isinstance(own[key], dict) and isinstance(base.get(key), dict)]
    return base | own | {key: base[key] | own[key] for key in tables}
