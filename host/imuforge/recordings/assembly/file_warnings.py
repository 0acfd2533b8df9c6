"""Gathers what reading has to say of single files, so that a warning that holds for many is said once."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping

from imuforge_codegen.errors import ImuforgeError

from ...reporter import Collector, Reporter, counted, some

_REPAIRS = {
    "incomplete": ("dropped {} with missing values", "row"),
    "wild": ("dropped {} with a damaged time", "row"),
    "repeated": ("dropped {} with a repeated time", "row"),
    "reordered": ("put {} back in the order of time", "row"),
    "rounded": ("spaced evenly the {} whose stamps have too few digits", "sample"),
    "packets": ("spaced evenly the {} whose stamps come in bursts", "sample"),
    "filled": ("filled {} by interpolation", "missing sample"),
    "uneven": ("interpolated {} onto a steady clock", "unevenly timed sample"),
    "gaps": ("split at {}", "gap"),
    "blank": ("split into bursts at {}", "blank line"),
    "backwards": ("split at {} where time runs backwards", "place"),
    "rates": ("split at {} where the rate changes", "place"),
    "lone": ("dropped {}", "lone sample"),
    "unshared": ("dropped {} from times that another sensor lacks", "sample"),
}
_FIGURE = re.compile(r"(?<![\w./])\d[\d,]*(?:\.\d+)?(?:e[-+]\d+)?")
_NAMED_FILES = 3


class TakeWarnings(Collector):
    """One take's warnings, the `repairs` made in each of its files, and any `damage` that stopped its reading.

    `names` are those that it and its files go by.
    """

    def __init__(self) -> None:
        super().__init__()
        self.names: list[str] = []
        self.repairs: dict[str, Mapping[str, int]] = {}
        self.damage: ImuforgeError | None = None
        self.has_samples = False


class FileWarnings:
    """The warnings of all takes. Those that start with a file's name, and differ only in that and in figures, merge."""

    def __init__(self) -> None:
        self._alike: dict[tuple[bool, str], dict[str, str]] = {}
        self._repaired: dict[str, Counter[str]] = {kind: Counter() for kind in _REPAIRS}
        self._damaged: list[tuple[str, ImuforgeError]] = []
        self._sound = 0

    def add(self, warnings: TakeWarnings) -> None:
        if warnings.damage:
            self._damaged.append(("the rest of " * warnings.has_samples + warnings.names[0], warnings.damage))
            return
        self._sound += 1
        prefixes = [f"{name}: " for name in warnings.names]
        for message in warnings.messages:
            prefix = next((prefix for prefix in prefixes if message.startswith(prefix)), "")
            text = message.removeprefix(prefix)
            key = (True, _FIGURE.sub("", text)) if prefix else (False, text)
            self._alike.setdefault(key, {}).setdefault(prefix.removesuffix(": "), text)
        for name, repairs in warnings.repairs.items():
            for kind, count in repairs.items():
                if count:
                    self._repaired[kind][name] += count

    def report(self, reporter: Reporter) -> None:
        """Give the warnings. If most files are damaged, the fault is likelier in how they are read, so raise it."""
        if len(self._damaged) > self._sound:
            raise self._damaged[0][1]
        for message in self._merged():
            reporter.warn(message)
        if self._damaged:
            first = ", the first because of this" * (len(self._damaged) > 1)
            reporter.warn(f"skipped {some(name for name, _ in self._damaged)}{first}: {self._damaged[0][1]}")

    def _merged(self) -> Iterator[str]:
        for (is_named, _), texts in self._alike.items():
            (first, text), *others = texts.items()
            if not is_named:
                yield text
            elif len(set(texts.values())) == 1:
                yield f"{some(texts, _NAMED_FILES)}: {text}"
            else:
                yield f"{first}: {text}; likewise {some((name for name, _ in others), _NAMED_FILES)}"
        by_files: dict[tuple[str, ...], list[str]] = {}
        for kind, counts in self._repaired.items():
            if counts:
                text, noun = _REPAIRS[kind]
                by_files.setdefault(tuple(counts), []).append(text.format(counted(counts.total(), noun)))
        for files, done in by_files.items():
            yield f"{some(files, _NAMED_FILES)}: {'; '.join(done)}"
