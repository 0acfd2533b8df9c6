"""The accuracy that each size of flash buys on a Cortex-M0, as a table and a plot."""

import io
from dataclasses import dataclass

import matplotlib
from matplotlib.figure import Figure

from imuforge import BudgetError
from imuforge.toolchain.elf import Elf

from . import dsa, ours
from .building import build
from .contenders import PLOTTED, SIZES
from .generators import Emlearn, M2cgen
from .markdown import Excerpted, percent, table
from .on_cores import Settings

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_STYLES = {"imuforge": ("#0072B2", "o"), "emlearn": ("#D55E00", "s"), "m2cgen": ("#009E73", "^")}


@dataclass(frozen=True)
class Point:
    name: str
    flash: int
    accuracy: float | None


def by_size(settings: Settings) -> tuple[Excerpted, bytes]:
    """The table, of which the page keeps imuforge's rows, and the plot as SVG."""
    own, rows, refused = [], [], []
    for budget in SIZES:
        try:
            elf = ours.build_pipeline(dsa.our_model(budget), settings.compiler, "cortex-m0")
            own.append(Point(budget.name, Elf(elf).flash_bytes(), settings.accuracy(budget)))
        except BudgetError:
            rows.append([budget.name, "nothing fits", ""])
            refused.append(budget.flash or 0)
    lines = {"imuforge": own, "emlearn": _front(Emlearn, settings), "m2cgen": _front(M2cgen, settings)}
    rows += [[point.name, f"{point.flash:,}", percent(point.accuracy)] for line in lines.values() for point in line]
    heads = [f"Cortex-M0, by {settings.compiler}", "Flash", "Accuracy"]
    return Excerpted(table(heads, rows), table(heads, rows[: len(SIZES)])), draw(lines, max(refused, default=0))


def _front(tool: type[Emlearn | M2cgen], settings: Settings) -> list[Point]:
    """The tool's pipelines that are more accurate than all its smaller ones."""
    sized = [
        (Elf(build(dsa.their_model(peer).program, settings.compiler, "cortex-m0")).flash_bytes(), peer)
        for peer in PLOTTED
        if isinstance(peer, tool)
    ]
    front, best = [], 0.0
    for flash, peer in sorted(sized, key=lambda pair: pair[0]):
        if (accuracy := dsa.their_accuracy(peer)) > best:
            front.append(Point(peer.name, flash, best := accuracy))
    return front


def draw(lines: dict[str, list[Point]], too_small: int) -> bytes:
    figure = Figure(figsize=(7.5, 4), layout="constrained")
    axes = figure.subplots()
    for tool, points in lines.items():
        colour, marker = _STYLES[tool]
        places = [(point.flash / 1024, 100 * point.accuracy) for point in points if point.accuracy is not None]
        axes.plot([x for x, _ in places], [y for _, y in places], color=colour, marker=marker, markersize=5, label=tool)
        for place in places if tool == "imuforge" else places[-1:]:
            axes.annotate(f"{place[1]:.1f}", place, (-4, 7), textcoords="offset points", ha="center", color=colour)
    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set(xlim=(0.8, None), ylim=(None, 100), ylabel="Accuracy on unseen people, %")
    axes.set_xlabel("Flash on a Cortex-M0, KiB: features, classifier, labels and runtime helpers")
    axes.set_title("19 activities from one leg's nine channels (DSA)", fontsize="medium")
    if too_small:
        axes.axvspan(0.8, too_small / 1024, color="0.9")
        where = (0.8 * too_small / 1024) ** 0.5, sum(axes.get_ylim()) / 2
        axes.text(*where, "nothing fits", rotation=90, ha="center", va="center", color="0.35")
    axes.grid(alpha=0.25)
    axes.legend(loc="lower right", frameon=False)
    picture = io.BytesIO()
    # Text stays text, which keeps the file small, and the same figures give the same bytes.
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "imuforge"}):
        figure.savefig(picture, format="svg", metadata={"Date": None, "Creator": None})
    return picture.getvalue()
