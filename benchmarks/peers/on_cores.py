"""The tables of what runs on the emulated cores."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass
from functools import cache

from imuforge.toolchain.elf import Elf
from imuforge_codegen.model import Model

from . import dsa, ours, theirs
from .building import COMPILERS, CORES, available
from .contenders import BUDGETS, HEADLINE, LEANEST, PEERS
from .dsa import Budget
from .generators import Emlearn, M2cgen, Peer
from .markdown import Excerpted, percent, table, times
from .running import Cost, by_symbol

_COSTS = ("Flash", "RAM", "Instructions", "Worst push")


@dataclass(frozen=True)
class Settings:
    """Without `evaluate`, imuforge's accuracy, which takes minutes to find, is left out."""

    compiler: str
    evaluate: bool

    @property
    def cores(self) -> list[str]:
        return [core for core in CORES if available(self.compiler, core)]

    def accuracy(self, contender: Budget | Peer) -> float | None:
        if isinstance(contender, Budget):
            return dsa.our_accuracy(contender) if self.evaluate else None
        return dsa.their_accuracy(contender)


def summary(settings: Settings) -> str:
    """The headline beside the least that any peer needs, whatever that peer's accuracy."""
    rows = []
    for core in settings.cores:
        own = astuple(_pipeline(HEADLINE, settings.compiler, core))
        least = map(min, zip(*(astuple(_pipeline(peer, settings.compiler, core)) for peer in PEERS), strict=True))
        cells = [f"{mine:,} / {other:,} ({times(other / mine)})" for mine, other in zip(own, least, strict=True)]
        rows.append([CORES[core], *cells])
    best = max(map(dsa.their_accuracy, PEERS))
    accuracy = f"Accuracy: {percent(settings.accuracy(HEADLINE))} for imuforge, and {best:.1%} for the best peer."
    return f"{table([f'imuforge / best peer, by {settings.compiler}', *_COSTS], rows)}\n\n{accuracy}"


def pipelines(settings: Settings) -> Excerpted:
    """Every pipeline on every core. The page keeps the first core, with only the chief peers."""
    whole = "\n\n".join(
        _pipeline_table(settings, core, PEERS)
        if core in settings.cores
        else f"{name} is left out, as no {settings.compiler} for it is installed."
        for core, name in CORES.items()
    )
    first = settings.cores[0]
    return Excerpted(whole, _pipeline_table(settings, first, _chief_peers(settings.compiler, first)))


def floors(settings: Settings) -> str:
    def cell(budget: Budget, core: str) -> str:
        floor = ours.floor(dsa.our_model(budget), settings.compiler, core)
        own = _pipeline(budget, settings.compiler, core).instructions
        return f"{floor:,} ({times(own / floor)})" if floor else "no weights"

    rows = ([budget.name, *(cell(budget, core) for core in settings.cores)] for budget in BUDGETS)
    return table(["Floor (imuforge, in times that)", *(CORES[core] for core in settings.cores)], rows)


def compilers() -> str:
    """Whether the choice of compiler and runtime library makes the result."""
    rows, missing = [], []
    for core, name in CORES.items():
        for compiler in COMPILERS:
            if not available(compiler, core):
                missing.append(f"\n\nNo {compiler} for {name} is installed.")
                continue
            own, other = (_pipeline(contender, compiler, core) for contender in (HEADLINE, LEANEST))
            pairs = (own.flash, other.flash), (own.instructions, other.instructions)
            rows.append([name, compiler, *(f"{a:,} / {b:,} ({times(b / a)})" for a, b in pairs)])
    return table([f"imuforge / {LEANEST.name}", "Compiler", "Flash", "Instructions"], rows) + "".join(missing)


def profile(model: Model, settings: Settings) -> str:
    """A decision's instructions and the flash, by function. What the compiler inlines counts for its caller."""
    tables = []
    for core in settings.cores:
        found = ours.pipeline(model, settings.compiler, core, dsa.stretches(), profile=True)
        elf, cost = ours.build_pipeline(model, settings.compiler, core), found.cost
        parts = by_symbol(elf, found.profile)
        parts["(strings and padding)"] = Elf(elf).flash_bytes() - sum(size for size, _ in parts.values()), 0
        parts[f"all, with {cost.ram:,} of RAM and a worst push of {cost.worst:,}"] = cost.flash, cost.instructions
        rows = [
            [name, f"{count:,.0f}", f"{count / cost.instructions:.1%}", f"{size:,}"]
            for name, (size, count) in sorted(parts.items(), key=lambda part: part[1][::-1], reverse=True)
        ]
        tables.append(table([f"{CORES[core]}, by {settings.compiler}", "Instructions", "Share", "Bytes"], rows))
    return "\n\n".join(tables)


def _chief_peers(compiler: str, core: str) -> list[Peer]:
    """Each tool's most accurate pipeline, the smallest if several tie, and the one with the quickest classifier."""
    by_flash = sorted(PEERS, key=lambda peer: _pipeline(peer, compiler, core).flash)
    chief = [
        max((peer for peer in by_flash if isinstance(peer, tool)), key=dsa.their_accuracy) for tool in (Emlearn, M2cgen)
    ]
    chief.append(min(PEERS, key=lambda peer: _classifier(peer, compiler, core).instructions))
    return [peer for peer in PEERS if peer in chief]


def _pipeline_table(settings: Settings, core: str, peers: Sequence[Peer]) -> str:
    def figures(contender: Budget | Peer) -> list[int]:
        alone = _classifier(contender, settings.compiler, core)
        return [*astuple(_pipeline(contender, settings.compiler, core)), alone.flash, alone.instructions]

    rows = []
    for contender in (*BUDGETS, *peers):
        cells = [
            f"{figure:,}" if isinstance(contender, Budget) else f"{figure:,} ({times(figure / own)})"
            for figure, own in zip(figures(contender), figures(HEADLINE), strict=True)
        ]
        rows.append([contender.name, percent(settings.accuracy(contender)), *cells])
    title = f"{CORES[core]}, by {settings.compiler}"
    return table([title, "Accuracy", *_COSTS, "Classifier's flash", "Classifier's instructions"], rows)


@cache
def _pipeline(contender: Budget | Peer, compiler: str, core: str) -> Cost:
    if isinstance(contender, Budget):
        return ours.pipeline(dsa.our_model(contender), compiler, core, dsa.stretches()).cost
    return theirs.pipeline(dsa.their_model(contender), compiler, core, dsa.stretches())


@cache
def _classifier(contender: Budget | Peer, compiler: str, core: str) -> Cost:
    if isinstance(contender, Budget):
        return ours.classifier(dsa.our_model(contender), compiler, core, dsa.stretches())
    return theirs.classifier(dsa.their_model(contender), compiler, core, dsa.stretches())
