"""A file that is to be read, with its reading options."""

from dataclasses import dataclass, field
from pathlib import Path

from .options import ReadOptions


@dataclass(frozen=True, eq=False)
class File:
    """A file in DATA, and how to read it. It prints as its user knows it, though `path` may be an unpacked copy.

    `name` is its path within DATA. `scratch` keeps such a copy in being.
    `sensor` is the part of its path that names its sensor, if that is not its own name.
    """

    path: Path
    shown: str
    name: str
    options: ReadOptions = field(default_factory=ReadOptions)
    scratch: object = None
    sensor: str = ""

    def __str__(self) -> str:
        return self.shown
