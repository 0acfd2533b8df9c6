"""The kinds of plot that reports share. Each draws on the axes given, and names classes in words, not by colour."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .style import BLUE, COLOURS, GREY, PALE, SEQUENTIAL, SPECTRAL, VERMILION, legible, mark, short

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.image import AxesImage

_MOST_NAMES = 60
_MOST_WRITTEN_COLUMNS = 26
_MOST_POINTS = 6000
_LEGEND_ROWS = 28
_DYNAMIC_RANGE_DB = 60


def height_for(rows: int, extra: float = 0.8) -> float:
    """Inches for a plot with so many named rows."""
    return extra + 0.23 * min(max(rows, 4), _MOST_NAMES)


def _ticks(names: Sequence[str]) -> tuple[range, list[str]]:
    shown = range(0, len(names), max(1, -(-len(names) // _MOST_NAMES)))
    return shown, [short(names[number]) for number in shown]


def name_rows(axes: Axes, names: Sequence[str]) -> None:
    """Label the y axis, with row 0 at the top."""
    axes.set_yticks(*_ticks(names))
    axes.set_ylim(len(names) - 0.5, -0.5)


def name_columns(axes: Axes, names: Sequence[str]) -> None:
    """Label the x axis, turning the names if they would not fit."""
    places, shown = _ticks(names)
    if len(shown) * (max(map(len, shown)) + 2) <= 60:
        axes.set_xticks(places, shown)
    elif len(shown) <= 30:
        axes.set_xticks(places, shown, rotation=45, ha="right", rotation_mode="anchor")
    else:
        axes.set_xticks(places, shown, rotation=90)


def heatmap(
    axes: Axes,
    values: ArrayLike,
    rows: Sequence[str],
    columns: Sequence[str],
    unit: str,
    *,
    limits: tuple[float, float] | None = None,
    colours: str = SEQUENTIAL,
    written: str | None = ".0f",
    least: float = -np.inf,
) -> None:
    """A matrix with a colour bar. If there is room, each cell from `least` up is `written` in that format."""
    cells = np.asarray(values, dtype=np.float64)
    low, high = limits or (0, np.max(cells, initial=0, where=np.isfinite(cells)) or 1)
    image = axes.imshow(cells, cmap=colours, vmin=low, vmax=high, aspect="auto", interpolation="none")
    axes.figure.colorbar(image, ax=axes, label=legible(unit), fraction=0.04, pad=0.02, aspect=30)
    name_rows(axes, rows)
    name_columns(axes, columns)
    axes.spines[:].set(visible=True, color=GREY)
    if written and len(columns) <= _MOST_WRITTEN_COLUMNS and len(rows) <= _MOST_NAMES:
        dark = image.to_rgba(cells)[..., :3] @ (0.3, 0.59, 0.11) < 0.5
        for row, column in np.argwhere(cells >= least):
            colour, words = "white" if dark[row, column] else "black", format(cells[row, column], written)
            axes.text(column, row, words, color=colour, size=8, ha="center", va="center", in_layout=False)


def confusion(axes: Axes, counts: ArrayLike, labels: Sequence[str], decided: Sequence[str] | None = None) -> None:
    """A confusion matrix: a row for each true class, and a column for each of `decided`, by default the same."""
    cells = np.asarray(counts)
    shares = 100 * cells / np.maximum(cells.sum(axis=1, keepdims=True), 1)
    heatmap(axes, shares, labels, decided or labels, "Share of the true activity, %", limits=(0, 100), least=0.51)
    axes.set(xlabel="Decided", ylabel="True")


def bars(
    axes: Axes, names: Sequence[str], values: ArrayLike | Mapping[str, ArrayLike], unit: str, written: str = ".1f"
) -> None:
    """A bar for each name; or, from a mapping, a bar of each series for each name. NaN leaves a bar out."""
    series = values if isinstance(values, Mapping) else {"": values}
    thickness, drawn = 0.8 / len(series), []
    for number, lengths in enumerate(series.values()):
        rows = np.arange(len(names)) + (number + 0.5) * thickness - 0.4
        hatch = ("", "////", "....", "xxxx")[number % 4]
        drawn.append(axes.barh(rows, lengths, thickness, color=mark(number)[0], hatch=hatch, edgecolor="white", lw=0))
        if written and len(names) <= _MOST_NAMES:
            words = ["" if np.isnan(length) else format(length, written) for length in np.ravel(lengths)]
            axes.bar_label(drawn[-1], words, padding=2, size=8)
    name_rows(axes, names)
    axes.margins(x=0.1)
    axes.set_xlabel(legible(unit))
    axes.grid(axis="x")
    if len(series) > 1:
        axes.legend(drawn, map(legible, series), loc="lower left", bbox_to_anchor=(0, 1), ncols=min(len(series), 4))


def class_scatter(
    axes: Axes, points: ArrayLike, classes: ArrayLike, labels: Sequence[str], units: Sequence[str]
) -> None:
    """A scatter plot with a row of `points` for each of `classes`, which index `labels`. Many are thinned evenly.

    `units` names each axis, of which there may be three.
    """
    places, numbers = np.asarray(points), np.asarray(classes)
    step, present, drawn = -(-len(places) // _MOST_POINTS), np.unique(numbers), []
    # Among many classes some look alike, so each also has a number, in the legend and at its middle.
    numbered = len(COLOURS) < len(present) <= _MOST_NAMES and len(units) == 2
    room = np.ptp(places, axis=0) / 26
    taken: list[NDArray[np.float64]] = []
    for rank, number in enumerate(present, 1):
        own, (colour, marker) = places[numbers == number], mark(number)
        (line,) = axes.plot(*own[::step].T, marker, color=colour, fillstyle="none", alpha=0.75, rasterized=True)
        line.set(markersize=3.5, markeredgewidth=0.7)
        drawn.append((line, f"{rank} " * numbered + short(labels[number])))
        if numbered:
            middle = np.median(own, axis=0)
            while any((np.abs(middle - other) < room).all() for other in taken):
                middle[1] += room[1] / 4
            taken.append(middle)
            x, y = middle
            disc = {"boxstyle": "circle,pad=0.15", "facecolor": "white", "edgecolor": colour, "alpha": 0.9}
            axes.text(x, y, str(rank), size=8, ha="center", va="center", bbox=disc, in_layout=False)
    axes.set(**{f"{axis}label": legible(unit) for axis, unit in zip("xyz", units, strict=False)})
    if len(present) <= _MOST_NAMES:
        beside, columns = (1.12 if len(units) > 2 else 1, 1), -(-len(present) // _LEGEND_ROWS)
        axes.legend(*zip(*drawn, strict=True), loc="upper left", bbox_to_anchor=beside, markerscale=2, ncols=columns)


def boxes(axes: Axes, groups: Mapping[str, ArrayLike], unit: str) -> None:
    """A box plot for each name: the median, the quartiles, and whiskers to the 5th and 95th percentiles."""
    filled = {row: values for row, values in enumerate(map(np.asarray, groups.values())) if values.size}
    rows, percentiles = list(filled), [np.percentile(values, (5, 25, 50, 75, 95)) for values in filled.values()]
    low, lower, median, upper, high = np.reshape(percentiles, (-1, 5)).T
    axes.hlines(rows, low, high, color="black", linewidth=0.8, zorder=1)
    axes.barh(rows, upper - lower, 0.6, lower, color=PALE, edgecolor=BLUE, linewidth=0.8)
    axes.vlines(median, np.subtract(rows, 0.3), np.add(rows, 0.3), color="black", linewidth=1.5)
    axes.use_sticky_edges = False
    name_rows(axes, list(groups))
    axes.set_xlabel(legible(unit))
    axes.grid(axis="x")


def timeline(
    axes: Axes, decided: Iterable[tuple[float, float, str]], true: Iterable[tuple[float, float, str]] = ()
) -> None:
    """A row for each label, over time. Both arguments are stretches: a start and an end in seconds, and a label."""
    layers = {"true": _merged(true), "decided": _merged(decided)}
    labels = sorted({label for stretches in layers.values() for label in stretches})
    last = max(end for stretches in layers.values() for own in stretches.values() for _, end in own)
    unit, seconds = ("min", 60) if last > 600 else ("s", 1)
    for (name, stretches), colour, thickness in zip(layers.items(), ("#D9D9D9", VERMILION), (0.9, 0.45), strict=True):
        for number, (label, own) in enumerate(stretches.items()):
            spans = [(start / seconds, (end - start) / seconds) for start, end in own]
            band = (labels.index(label) - thickness / 2, thickness)
            # The edge keeps a single decision visible on a long axis.
            axes.broken_barh(spans, band, color=colour, linewidth=0.3, label=None if number else name)
    name_rows(axes, labels)
    axes.margins(x=0.005)
    axes.set_xlabel(f"Time, {unit}")
    axes.grid(axis="y")
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0)


def _merged(stretches: Iterable[tuple[float, float, str]]) -> dict[str, list[tuple[float, float]]]:
    merged: dict[str, list[tuple[float, float]]] = {}
    for start, end, label in sorted(stretches):
        own = merged.setdefault(label, [])
        if own and start <= own[-1][1] + 0.005:
            start, end = own[-1][0], max(end, own.pop()[1])
        own.append((start, end))
    return merged


def spectrogram(axes: Axes, signal: ArrayLike, rate_hz: float, max_db: float | None = None) -> AxesImage:
    """Power density in dB over seconds and hertz, from 2 s segments. Plots with one `max_db` share a scale."""
    from scipy.signal import spectrogram

    samples = np.asarray(signal, dtype=np.float64)
    length = max(2, min(round(2 * rate_hz), len(samples) // 2))
    _, _, power = spectrogram(samples, rate_hz, "hann", length, 3 * length // 4)
    decibels = 10 * np.log10(power + 1e-12)
    top = decibels.max() if max_db is None else max_db
    extent = (0, len(samples) / rate_hz, 0, rate_hz / 2)
    image = axes.imshow(decibels, SPECTRAL, aspect="auto", origin="lower", extent=extent, interpolation="none")
    image.set_clim(top - _DYNAMIC_RANGE_DB, top)
    return image
