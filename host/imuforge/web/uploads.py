"""Receives the files that are dropped on the page, within limits, and reads them as recordings."""

import re
from collections.abc import AsyncIterator, Iterator
from dataclasses import replace
from pathlib import Path

from imuforge_codegen.errors import ImuforgeError

from ..recordings.errors import MissingOptionsError
from ..recordings.options import DataPath, ReadOptions
from ..recordings.reading import read_pieces
from ..recordings.recording import Piece, Recording, join_pieces
from ..reporter import Reporter

MOST_BYTES = 512 << 20
MOST_FILES = 200
MOST_VALUES = 1 << 25
"""Ten hours of nine channels at 100 Hz. The browser holds them all."""

_USE_COMMANDS = "use the command line, which has no such limit"


class TooLarge(ImuforgeError):
    """An upload is past a limit."""


class Upload:
    """The files of one drop."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._bytes = 0

    async def receive(self, name: str, promised: int, content: AsyncIterator[bytes]) -> None:
        if len(list(self.folder.iterdir())) >= MOST_FILES:
            raise TooLarge(f"the page takes at most {MOST_FILES} files at once; zip them, or {_USE_COMMANDS}")
        self._require_room(promised)
        path = self.folder / _file_name(name)
        try:
            with path.open("wb") as file:
                async for part in content:
                    self._require_room(len(part))
                    self._bytes += file.write(part)
        except BaseException:
            path.unlink(missing_ok=True)
            raise

    def read(self, options: ReadOptions, reporter: Reporter) -> list[Recording]:
        files = list(self.folder.iterdir())
        path = DataPath(files[0] if len(files) == 1 else self.folder, options)
        try:
            return list(join_pieces(_within_limit(read_pieces(path, reporter=reporter))))
        except MissingOptionsError as error:
            hide = self.hide_folder
            questions = [replace(each, about=hide(each.about), reason=hide(each.reason)) for each in error.questions]
            raise MissingOptionsError(hide(error.place), questions) from None
        except ImuforgeError as error:
            raise ImuforgeError(self.hide_folder(str(error))) from None

    def hide_folder(self, message: str) -> str:
        """The message without the scratch folder, so that files go by their own names."""
        return re.sub(
            rf"{re.escape(str(self.folder))}([/\\]?)", lambda found: "" if found[1] else "what was dropped", message
        )

    def _require_room(self, more: int) -> None:
        if self._bytes + more > MOST_BYTES:
            raise TooLarge(
                f"the page takes at most {MOST_BYTES >> 20} MiB at once; split the recording, or {_USE_COMMANDS}"
            )


def _file_name(name: str) -> str:
    """A name that is safe on every system, changed as little as can be: readers take sensors and labels from it."""
    name = re.sub(r'[\x00-\x1f<>:"/\\|?*]|^\.|[. ]$', "_", name)
    name = name.encode(errors="replace")[-200:].decode(errors="ignore")
    return f"_{name}" if re.match(r"(?i)$|(con|prn|aux|nul|com\d|lpt\d)(\.|$)", name) else name


def _within_limit(pieces: Iterator[Piece]) -> Iterator[Piece]:
    values = 0
    for piece in pieces:
        if (values := values + piece.recording.samples.size) > MOST_VALUES:
            raise ImuforgeError(
                f"the page shows at most {MOST_VALUES:,} values; split the recording, or {_USE_COMMANDS}"
            )
        yield piece
