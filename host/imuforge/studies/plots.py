"""The plots and tables that several studies show, each as a captioned block of a page."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike
from sklearn.metrics import confusion_matrix

from ..recordings.recording import Recording, Sensor
from ..report import charts, page
from ..report.style import legible, mark, short
from .methods.features import FEATURES
from .methods.windows import Names

_SHOWN_S = 10
_DASHES = ("-", "--", ":", "-.")


def in_order(order: Sequence[str], present: Names) -> list[str]:
    return [name for name in order if name in present]


def confusion(caption: str, truth: Names, decided: Names, labels: Sequence[str]) -> page.Block:
    counts = confusion_matrix(truth, decided, labels=labels)
    height = charts.height_for(len(labels), 2.2)
    return page.chart(caption, lambda axes: charts.confusion(axes, counts, labels), height, min(page.WIDTH, 2 * height))


def heatmap(caption: str, values: pd.DataFrame, unit: str, **look: object) -> page.Block:
    def draw(axes: Axes) -> None:
        charts.heatmap(axes, values, list(values.index), list(values.columns), unit, **look)  # type: ignore[arg-type]

    return page.chart(caption, draw, charts.height_for(len(values), 2.2))


def bars(caption: str, names: Sequence[str], series: Mapping[str, ArrayLike], unit: str) -> page.Block:
    height = charts.height_for(round(len(names) * max(1, 0.7 * len(series))), 1)
    return page.chart(caption, lambda axes: charts.bars(axes, names, series, unit), height)


def percent_right(truth: Names, decided: Names, groups: Names, names: Sequence[str]) -> list[float]:
    """The accuracy in percent within each of the named groups; NaN for an empty one."""
    return list(100 * pd.Series(truth == decided).groupby(groups).mean().reindex(names))


def lines(
    caption: str, x: ArrayLike, series: Mapping[str, ArrayLike], units: tuple[str, str], dots: bool = True
) -> page.Block:
    def draw(axes: Axes) -> None:
        for number, (name, y) in enumerate(series.items()):
            colour, marker = mark(number)
            dashes = _DASHES[number % len(_DASHES)]
            axes.plot(x, y, color=colour, marker=marker if dots else "", linestyle=dashes, label=legible(name))
        axes.set(xlabel=units[0], ylabel=units[1])
        axes.grid()
        if len(series) > 1:
            axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3)

    return page.chart(caption, draw, 3.4)


def longest(recordings: Sequence[Recording], labels: Sequence[str]) -> list[Recording]:
    """The longest recording of each activity."""
    return [
        max((each for each in recordings if each.label == label), key=lambda each: each.duration_s) for label in labels
    ]


def time_series(caption: str, recordings: Sequence[Recording], sensor: Sensor) -> page.Block:
    """The middle ten seconds of an accelerometer in each recording, on one scale."""
    columns = min(4, len(recordings))
    rows = -(-len(recordings) // columns)

    def draw(figure: Figure) -> None:
        # Axes that share their limits are slow to lay out, so they are given equal ones.
        shown = [_middle(recording, sensor) for recording in recordings]
        low, high = min(part.min() for part in shown) - 1, max(part.max() for part in shown) + 1
        for number, (recording, samples) in enumerate(zip(recordings, shown, strict=True)):
            axes = figure.add_subplot(rows, columns, number + 1, title=short(str(recording.label)), ylim=(low, high))
            drawn = axes.plot(np.arange(len(samples)) / recording.rate_hz, samples, linewidth=0.7)
            axes.set_xlim(0, _SHOWN_S)
            if number % columns:
                axes.set_yticks([])
            if number < len(recordings) - columns:
                axes.set_xticks([])
        figure.legend(drawn, "xyz", loc="outside upper right", ncols=3)
        figure.supxlabel("Time, s", size="medium")
        figure.supylabel(legible(f"{sensor.name}, m/s²"), size="medium")

    return page.figure(caption, draw, 1.2 + 1.3 * rows)


def _middle(recording: Recording, sensor: Sensor) -> np.ndarray:
    count = round(_SHOWN_S * recording.rate_hz)
    first = max(0, (len(recording.samples) - count) // 2)
    return recording.axes(sensor)[first : first + count]


def scatter(caption: str, points: ArrayLike, activities: Names, labels: list[str], units: Sequence[str]) -> page.Block:
    classes = pd.Categorical(activities, labels).codes

    def draw(figure: Figure) -> None:
        axes = figure.add_subplot(projection="3d" if len(units) == 3 else None)
        charts.class_scatter(axes, points, classes, labels, units)

    return page.figure(caption, draw, 6)


def table(caption: str, frame: pd.DataFrame, corner: str, form: str) -> page.Block:
    rows = (
        [_unbroken(name), *("" if np.isnan(value) else format(value, form) for value in row)]
        for name, row in frame.iterrows()
    )
    return page.table([corner, *frame.columns], rows, caption)


def _unbroken(name: str) -> str:
    """A name with no-break spaces, so that a wide table wraps its headings and not the names of its rows."""
    return name.replace(" ", "\N{NO-BREAK SPACE}")


def features(names: Sequence[str]) -> page.Block:
    """A table of which of a study's features a device can compute."""
    on_device = [name for name in names if FEATURES[name].on_device]
    on_host = [name for name in names if name not in on_device]
    rows = [(where, ", ".join(own)) for where, own in (("Host or device", on_device), ("Host only", on_host)) if own]
    return page.table(["Computed on", "Features of each channel"], rows)
