"""Progress bars, prompts and warnings on standard error, and the escaping of all text for a terminal."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from typing import Self

from ..reporter import Reporter, T

_SHOWN_WARNINGS = 12


def one_line(text: str) -> str:
    """Text with control characters escaped, so that a name cannot break a line or drive the terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def wait_for_enter(reporter: Reporter) -> Callable[[str], None] | None:
    """A callback that holds back an activity until Enter is pressed, or None if there is no terminal."""

    def wait(_activity: str) -> None:
        reporter.tell("  Press Enter when ready")
        sys.stdin.readline()

    return wait if sys.stdin and sys.stdin.isatty() else None


class TerminalReporter(Reporter):
    """Draws bars on a terminal. It holds warnings until the work is done, so that an error stays one line."""

    def __init__(self) -> None:
        self._warnings: dict[str, None] = {}
        self._bars = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._bars.close()

    def warn(self, message: str) -> None:
        self._warnings[message] = None

    def tell(self, message: str) -> None:
        print(one_line(message), file=sys.stderr, flush=True)

    def track(self, items: Sequence[T], task: str) -> Iterator[T]:
        if not sys.stderr.isatty():
            yield from items
            return
        from rich.console import Console
        from rich.progress import Progress

        progress = self._bars.enter_context(Progress(console=Console(stderr=True), transient=True))
        try:
            yield from progress.track(items, description=task)
        finally:  # a download that is tried again starts another bar
            progress.stop()

    def print_warnings(self, caveats: Sequence[str] = (), *, on_screen: bool = False) -> None:
        """Prints the last few, since those of the later steps matter most and `inspect` lists those of reading.

        All the `caveats` follow them, unless those are `on_screen` already.
        """
        messages = [message for message in self._warnings if message not in caveats]
        if len(messages) > _SHOWN_WARNINGS:
            hidden = len(messages) - _SHOWN_WARNINGS
            messages = [f"{hidden} more about the files; `imuforge inspect` lists them", *messages[hidden:]]
        for message in messages if on_screen else [*messages, *caveats]:
            print(f"warning: {one_line(message)}", file=sys.stderr)
