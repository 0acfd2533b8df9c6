"""Reading options: what files do not say of themselves. It imports nothing heavy, since the command line needs it."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal

from imuforge_codegen.errors import ImuforgeError

from ..files import PathLike


@dataclass(frozen=True)
class ReadOptions:
    """How to read files. Each field is the flag of its name, but `rate_hz` is `--data-rate`."""

    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    rate_hz: float | None = None
    names: str | None = None
    intervals: PathLike | None = None
    dates: Literal["dmy", "mdy"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    interval_columns: str | None = None

    def __post_init__(self) -> None:
        if self.rate_hz is not None and not 0.001 <= self.rate_hz <= 100_000:
            raise ImuforgeError(f"the recordings cannot have a rate of {self.rate_hz:g} Hz; give 0.001 to 100000")
        for name, choices in (("dates", ("dmy", "mdy")), ("decimal", ("point", "comma"))):
            if getattr(self, name) not in (None, *choices):
                raise ImuforgeError(f"--{name} cannot be {getattr(self, name)!r}; give {' or '.join(choices)}")
        try:
            "".encode(self.encoding or "utf-8")
        except (LookupError, ValueError):
            raise ImuforgeError(f"{self.encoding!r} is no encoding; give one such as utf-8 or cp1250") from None

    def over(self, others: "ReadOptions") -> "ReadOptions":
        """These options, with `others` for all that they leave open."""
        given: dict[str, Any] = {f.name: value for f in fields(self) if (value := getattr(self, f.name))}
        return replace(others, **{**given, "units": {**others.units, **self.units}})

    def answered(self, flag: str, text: str) -> "ReadOptions":
        """These options, with a flag's value as it would be typed."""
        name = FIELDS[flag]
        parse: Callable[[str], Any] = _PARSERS.get(name, str)
        return ReadOptions(**{name: parse(text)}).over(self)


FIELDS = {f"--{f.name.replace('_', '-')}".replace("rate-hz", "data-rate"): f.name for f in fields(ReadOptions)}
"""The field of `ReadOptions` for each flag."""


@dataclass(frozen=True)
class DataPath:
    """A path to recordings, and how to read them. It serves wherever a function takes such a path."""

    path: PathLike
    options: ReadOptions = field(default_factory=ReadOptions)

    def __fspath__(self) -> str:
        return os.fspath(self.path)

    def __str__(self) -> str:
        return os.fspath(self.path)


def parse_columns(text: str) -> dict[str, str]:
    """`--columns`: pairs such as `time=t,acc.x=A1`, or the meaning of each column in turn, with `-` to skip one."""
    items = [item.strip() for item in text.split(",")]
    if "=" in text:
        return _pairs("--columns", items, "time=t,acc.x=A1")
    return _pairs("--columns", [f"{item}={at}" for at, item in enumerate(items, 1) if item not in "-_"], "time,acc.x")


def parse_units(text: str) -> dict[str, str]:
    """`--units`: pairs such as `acc=g,time=ms`. A unit alone, as in `g,deg/s`, goes to the quantity that it fits."""
    from .units import quantity_of

    items = [item.strip() for item in text.split(",")]
    paired = [item if "=" in item else f"{quantity_of(item) or ''}={item}" for item in items]
    return _pairs("--units", paired, "acc=g,gyro=deg/s,time=ms")


def _parse_rate(text: str) -> float:
    try:
        return float(text.lower().removesuffix("hz"))
    except ValueError:
        raise ImuforgeError(f"--data-rate cannot take {text!r}; give a number of Hz, such as 100") from None


_PARSERS: dict[str, Callable[[str], Any]] = {"columns": parse_columns, "units": parse_units, "rate_hz": _parse_rate}


def _pairs(flag: str, items: list[str], example: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for item in items or [""]:
        key, _, value = (part.strip() for part in item.partition("="))
        if not key or not value:
            raise ImuforgeError(f"{flag} cannot take {key or value!r}; write it as in {flag} {example}")
        if key in pairs:
            raise ImuforgeError(f"{flag} gives {key} twice; give it once")
        pairs[key] = value
    return pairs
