"""What a study is given, and what it fills in."""

from dataclasses import dataclass, field

from ..learning.workers import Workers
from ..recordings.reading import Data
from ..report.page import Section
from ..reporter import Reporter

ACCURACY = "accuracy"


@dataclass(frozen=True)
class StudyJob:
    """One request to run a study: `study`'s arguments, and the workers."""

    name: str
    data: Data
    quick: bool
    subject: str | None
    seed: int
    workers: Workers
    reporter: Reporter


@dataclass(frozen=True)
class Result:
    """A row of a study's table: a figure as `measured` under its own protocol, as `published`, and `leak_free`.

    An accuracy is a fraction. An integer model has its `flash` and `ram` in bytes, and its `model` file's name.
    """

    name: str
    measured: float
    published: float | None = None
    leak_free: float | None = None
    metric: str = ACCURACY
    flash: int | None = None
    ram: int | None = None
    model: str | None = None

    def cells(self) -> list[str]:
        """The row as text, in the order of `HEADER`."""
        form = ".1%" if self.metric == ACCURACY else ".4g"
        name = self.name if self.metric == ACCURACY else f"{self.name}: {self.metric}"
        figures = [
            (self.published, form),
            (self.measured, form),
            (self.leak_free, form),
            (self.flash, ","),
            (self.ram, ","),
        ]
        return [name, *("" if value is None else format(value, spec) for value, spec in figures)]


HEADER = ("Result", "Published", "Same protocol", "Leak-free", "Flash, bytes", "RAM, bytes")


@dataclass
class Draft:
    """A study's output, filled in as it runs. `caveats` go wherever its figures do; `protocol` explains the columns."""

    credit: str = ""
    caveats: list[str] = field(default_factory=list)
    protocol: list[str] = field(default_factory=list)
    results: list[Result] = field(default_factory=list)
    sections: list[Section] = field(default_factory=list)
    files: dict[str, str | bytes] = field(default_factory=dict)
