"""How the library tells its caller about progress and about doubtful data. It never prints."""

import warnings
from collections.abc import Iterable, Sequence
from typing import TypeVar

T = TypeVar("T")


class DataWarning(UserWarning):
    """Something about the data that deserves a look but does not stop the work."""


class Fault(str):
    """A warning that must stand beside any result: what `inspect` finds wrong, or a sensor that sits askew."""


class Reporter:
    """Issues each warning as a `DataWarning` and shows no progress. Subclass it to do otherwise."""

    def warn(self, message: str) -> None:
        warnings.warn(message, DataWarning, stacklevel=2)

    def tell(self, message: str) -> None:
        """Something for a person to read at once: what is about to be overwritten, or which activity is next."""

    def track(self, items: Sequence[T], task: str) -> Iterable[T]:
        """Yield the items of a long task, in order."""
        return items


DEFAULT_REPORTER = Reporter()


class Collector(Reporter):
    """Keeps warnings, for a caller that passes them on later or has given them already."""

    def __init__(self) -> None:
        self.messages: list[str] = []

    def warn(self, message: str) -> None:
        self.messages.append(message)


class ProgressCollector(Collector):
    """Keeps warnings, and passes progress on."""

    def __init__(self, reporter: Reporter) -> None:
        super().__init__()
        self._reporter = reporter

    def track(self, items: Sequence[T], task: str) -> Iterable[T]:
        return self._reporter.track(items, task)


def some(names: Iterable[str], limit: int = 5) -> str:
    """The first few distinct names, for a message."""
    distinct = list(dict.fromkeys(names))
    more = f" and {len(distinct) - limit} more" if len(distinct) > limit else ""
    return ", ".join(distinct[:limit]) + more


def counted(count: int, noun: str) -> str:
    """`1 gap`, `2 gaps`."""
    return f"{count:,} {noun}{'' if count == 1 else 'es' if noun.endswith('ch') else 's'}"
