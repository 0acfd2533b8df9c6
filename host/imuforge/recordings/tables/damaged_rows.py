"""Keeps count of a table's rows that hold no sample, so that each is told of and too many are refused."""

import re
from dataclasses import dataclass, field

from imuforge_codegen.errors import ImuforgeError

from ...reporter import Reporter, counted
from .. import limits
from ..file import File
from .layout import Layout, split
from .numerals import is_number


@dataclass
class SkippedRows:
    """The rows of text and the damaged rows of a file, by number. A damaged one has its fault, as `: cause`."""

    prose: set[int] = field(default_factory=set)
    damaged: dict[int, str] = field(default_factory=dict)

    def add(self, others: "SkippedRows") -> None:
        self.prose |= others.prose
        self.damaged |= others.damaged

    def require_few(self, file: File, sound: int, tolerant: bool = True) -> None:
        """Refuse more damage than chance explains, since the table's layout is then likely misread."""
        if len(self.damaged) > (max(1, limits.DAMAGED_SHARE * (sound + len(self.damaged))) if tolerant else 0):
            row, others = min(self.damaged), len(self.damaged) - 1
            also = f", with damage in {counted(others, 'more row')}" if others else ""
            raise ImuforgeError(
                f"{file}, row {row}{self.damaged[row]}{also}; correct or delete {'them' if others else 'the row'}"
            )

    def report(self, file: File, reporter: Reporter) -> None:
        if self.prose:
            lines = counted(len(self.prose), "line")
            reporter.warn(f"{file.name}: skipped {lines} of text, from row {min(self.prose)}")
        if self.damaged:
            rows, first = counted(len(self.damaged), "damaged row"), min(self.damaged)
            reporter.warn(f"{file.name}: dropped {rows}, from row {first}{self.damaged[first]}")


def without_unparsable(content: bytes, layout: Layout, first_row: int, skipped: SkippedRows) -> bytes:
    """Empty the lines that would stop the parser or swallow their neighbours, and add them to `skipped`."""
    lines, width, delimiter = content.decode().split("\n"), len(layout.header), layout.delimiter
    for at, line in enumerate(lines):
        if "\0" in line:
            fault = ": binary data in the text"
        elif line.count('"') % 2 and re.search(rf'(^|{re.escape(delimiter)}) *"', line):
            fault = ": a quotation mark is never closed"
        elif len(cells := split(line, delimiter)) <= width:
            continue
        elif not any(cells[width:]):
            lines[at] = line.rstrip(f'{delimiter} \t"' if line.endswith('""') else f"{delimiter} \t")
            continue
        elif sum(map(is_number, cells)) < 3:
            fault = ""
        else:
            fault = f": more than the {width} cells expected, as if one held the separator unquoted"
        lines[at] = ""
        if fault:
            skipped.damaged[first_row + at] = fault
        else:
            skipped.prose.add(first_row + at)
    return "\n".join(lines).encode()


def samples_among_titles(layout: Layout) -> list[int]:
    """The rows above the table that look like its own, as when a capture starts before the board prints its header."""
    rows = (split(line, layout.delimiter) for line in layout.lines[: layout.skip])
    return [at for at, cells in enumerate(rows, 1) if sum(map(is_number, cells)) >= max(3, len(cells) - 1)]
