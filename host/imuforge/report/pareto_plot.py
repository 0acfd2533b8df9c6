"""Draws the Pareto front that `select` found: accuracy against positions, sensors, flash and RAM."""

from __future__ import annotations

import html
import io
import textwrap
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from imuforge_codegen.errors import ImuforgeError

from ..files import PathLike, write_files
from .style import BLUE, GREY, VERMILION
from .wording import AS_WORN

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..learning.placement.results import Option, Selection

_FORMATS = {".png": "png", ".svg": "svg", ".pdf": "pdf", ".html": "svg"}
_UNDATED: dict[str, dict[str, None]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}

_PANELS: dict[str, Callable[[Option], float]] = {
    "Positions": lambda option: option.positions,
    "Sensors (3 axes each)": lambda option: len(option.sensors),
    "Flash, KiB": lambda option: option.flash / 1024,
    "RAM, KiB": lambda option: option.ram / 1024,
}

_PAGE = '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n<title>{title}</title>\n{picture}</html>\n'


def picture_format(path: PathLike) -> str:
    """matplotlib's format for a file's ending. Any other ending is refused."""
    if (suffix := Path(path).suffix.lower()) not in _FORMATS:
        raise ImuforgeError(f"cannot draw {path}; give -o a file whose name ends in one of {', '.join(_FORMATS)}")
    return _FORMATS[suffix]


def draw_front(selection: Selection, path: PathLike) -> None:
    """Write the result of `select` as a picture: PNG, SVG, PDF or a page of HTML, by the file's ending."""
    kind = picture_format(path)
    import matplotlib
    from matplotlib.figure import Figure

    pick = selection.recommended
    title = f"Wear {', '.join(pick.sensors)} at {pick.rate_hz:g} Hz, {pick.window_s:g} s windows: {pick.accuracy:.1%}"
    title += f" as worn ({AS_WORN[selection.mounting]}), {pick.recorded_accuracy:.1%} as recorded"
    picture = io.BytesIO()
    # A dollar in a name is no formula, and the same result gives the same bytes.
    with matplotlib.rc_context({"text.parse_math": False, "svg.hashsalt": "imuforge"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(11, 7.5), layout="constrained")
        figure.suptitle(textwrap.fill(title, 110))
        held_out = "unseen people" if selection.split == "subject" else "other stretches of time"
        figure.supylabel(f"Accuracy as worn, on {held_out}, %")
        for axes, (name, measure) in zip(figure.subplots(2, 2, sharey=True).flat, _PANELS.items(), strict=True):
            _draw_panel(axes, selection, measure)
            axes.set_xlabel(name)
        figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
        figure.savefig(picture, format=kind, dpi=110, metadata=_UNDATED[kind])
    content = picture.getvalue()
    if Path(path).suffix.lower() == ".html":
        text = content.decode()
        content = _PAGE.format(title=html.escape(title), picture=text[text.index("<svg") :]).encode()
    write_files({Path(path): content})


def _draw_panel(axes: Axes, selection: Selection, measure: Callable[[Option], float]) -> None:
    from matplotlib.ticker import MaxNLocator

    options, pick = selection.options, selection.recommended
    front: list[Option] = []
    for option in sorted(options, key=lambda option: (measure(option), -option.accuracy)):
        if not front or option.accuracy > front[-1].accuracy:
            front.append(option)

    def points(chosen: list[Option]) -> tuple[list[float], list[float]]:
        return [measure(option) for option in chosen], [100 * option.accuracy for option in chosen]

    axes.scatter(*points(options), s=14, color=GREY, label="every set scored")
    enough = 100 * (max(option.accuracy for option in options) - selection.within)
    axes.axhline(enough, color="black", linestyle=":", label=f"{100 * selection.within:g} points below the best")
    spreads = [100 * option.spread for option in front]
    axes.errorbar(*points(front), spreads, color=BLUE, marker="o", elinewidth=0.7, label="front, ± people's SD")
    axes.scatter(*points([pick]), s=220, marker="*", color=VERMILION, zorder=3, label="recommended")
    axes.xaxis.set_major_locator(MaxNLocator(integer=isinstance(measure(pick), int), min_n_ticks=1))
    axes.grid(alpha=0.25)
