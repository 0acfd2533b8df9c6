"""The section on the data: how much was recorded, and what it looks like."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...recordings.counts import unbroken
from ...recordings.recording import Floats, Samples, Sensor
from ...recordings.spool import AnyRecording
from ...recordings.units import TO_SI
from ...reporter import counted
from .. import charts, page, style
from ..analysis.findings import Findings
from .phrases import KINDS, NO_LABEL, NO_SUBJECT, duration, time_unit

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_PANELS, _COLUMNS = 24, 4
_SIGNAL_S, _SPECTROGRAM_S = 4, 30
_MOST_DRAWN_SAMPLES = 1000
_MOST_BOXED_PER_RECORDING = 2000


def section(found: Findings) -> page.Section:
    by_label: dict[str, list[AnyRecording]] = {}
    for recording in sorted(found.recordings, key=lambda recording: found.class_of(recording) or ""):
        by_label.setdefault(found.class_of(recording) or NO_LABEL, []).append(recording)
    by_name = {sensor.name: sensor for sensor in found.sensors}
    ranked = [by_name[name] for name in found.importance.sensors]
    shown = next((sensor for sensor in ranked if sensor.kind in ("acc", "linacc")), ranked[0])
    beside = [sensor for sensor in found.sensors if sensor.position == shown.position]
    return page.Section(
        "The data",
        [
            *_amounts(found),
            *_examples(by_label, shown),
            _boxes(by_label, beside),
            _correlations(found),
            _components(found),
        ],
    )


def _unit(sensor: Sensor) -> str:
    return next(iter(TO_SI[sensor.kind]))


def _amounts(found: Findings) -> list[page.Block]:
    rows = [(found.class_of(r) or NO_LABEL, r.subject or NO_SUBJECT, r.duration_s) for r in found.recordings]
    stretches = counted(len(unbroken(found.recordings)), "unbroken stretch")
    seconds = pd.DataFrame(rows, columns=["label", "subject", "s"]).groupby(["label", "subject"]).s.sum().unstack()
    unit, scale = time_unit(seconds.max(axis=None))
    labels, people = list(seconds.index), list(seconds.columns)

    def draw(axes: Axes) -> None:
        if len(people) == 1:
            charts.bars(axes, labels, seconds.iloc[:, 0] / scale, f"Recorded, {unit}", ".0f")
        else:
            charts.heatmap(axes, seconds / scale, labels, people, f"Recorded, {unit}", least=0)
            axes.set_xlabel("Person")

    by_person = ", ".join(f"{name} ({duration(total)})" for name, total in seconds.sum().items())
    whose = f", from {by_person}" if len(people) > 1 else ""
    caption = "Amounts by activity and person." + " An empty cell was not recorded." * bool(
        seconds.isna().any(axis=None)
    )
    return [
        page.heading("How much there is"),
        page.text(f"{duration(seconds.sum().sum())} in {stretches}{whose}."),
        page.chart(caption, draw, charts.height_for(len(labels), 1)),
    ]


def _middle(recording: AnyRecording, sensor: Sensor, seconds: float) -> Samples:
    samples, length = recording.axes(sensor), max(4, round(seconds * recording.rate_hz))
    return samples[max(0, (len(samples) - length) // 2) :][:length]


def _examples(by_label: dict[str, list[AnyRecording]], sensor: Sensor) -> list[page.Block]:
    longest = {label: max(own, key=lambda recording: recording.duration_s) for label, own in by_label.items()}
    longest = dict([(label, own) for label, own in longest.items() if own.duration_s * own.rate_hz >= 4][:_MOST_PANELS])
    omitted = f" Only {len(longest)} activities are shown." if len(longest) < len(by_label) else ""
    height = 1.1 + 1.25 * -(-len(longest) // _COLUMNS) + 0.6 * (len(longest) <= _COLUMNS)
    source = f"of {sensor.name}, from the middle of each activity's longest bout"
    return [
        page.heading("What it looks like"),
        page.figure(f"Signals. Up to {_SIGNAL_S} s {source}.{omitted}", partial(_signals, longest, sensor), height),
        page.figure(
            f"Spectrograms. The magnitude {source}, in segments of 2 s. A bright line is a steady rhythm.{omitted}",
            partial(_spectrograms, longest, sensor),
            height,
        ),
    ]


def _panels(figure: Figure, titles: list[str], vertical: str) -> list[Axes]:
    """Small plots in rows, with numbers only at the edges, so all must be given the same limits."""
    columns = min(_COLUMNS, len(titles))
    rows, height = -(-len(titles) // columns), figure.get_figheight()
    # Fixed margins, since fitting them to so many plots takes longer than drawing does.
    figure.set_layout_engine("none")
    margins = {"left": 0.075, "right": 0.99, "bottom": 0.55 / height, "top": 1 - 0.75 / height}
    grid = figure.add_gridspec(rows, columns, wspace=0.08, hspace=0.3, **margins)
    panels = [figure.add_subplot(grid[divmod(number, columns)]) for number in range(len(titles))]
    for number, (axes, title) in enumerate(zip(panels, titles, strict=True)):
        axes.set_title(style.short(title), y=1, pad=3)
        axes.locator_params(nbins=4)
        if number % columns:
            axes.set_yticks([])
        if number + columns < len(titles):
            axes.set_xticks([])
    figure.supxlabel("Time, s", size=9)
    figure.supylabel(vertical, size=9, x=0.005)
    return panels


def _signals(recordings: dict[str, AnyRecording], sensor: Sensor, figure: Figure) -> None:
    panels = _panels(figure, list(recordings), f"{KINDS[sensor.kind].capitalize()}, {_unit(sensor)}")
    excerpts = [_middle(recording, sensor, _SIGNAL_S) for recording in recordings.values()]
    low, high = np.percentile(np.concatenate(excerpts), (0, 100))
    margin = (high - low) / 30 or 1
    for axes, recording, samples in zip(panels, recordings.values(), excerpts, strict=True):
        step = -(-len(samples) // _MOST_DRAWN_SAMPLES)
        time_s = np.arange(0, len(samples), step) / recording.rate_hz
        for values, name, dashes in zip(samples[::step].T, "xyz", ("-", "--", ":"), strict=True):
            axes.plot(time_s, values, dashes, linewidth=1, label=name)
        axes.set(xlim=(0, 1.02 * _SIGNAL_S), ylim=(low - margin, high + margin))
    figure.legend(handles=panels[0].lines, loc="upper right", ncols=3)


def _spectrograms(recordings: dict[str, AnyRecording], sensor: Sensor, figure: Figure) -> None:
    panels = _panels(figure, list(recordings), "Frequency, Hz")
    magnitudes = [np.linalg.norm(_middle(own, sensor, _SPECTROGRAM_S), axis=1) for own in recordings.values()]
    max_db = 10 * np.log10(max(float(magnitude.var()) for magnitude in magnitudes) + 1e-6)
    seconds = min(_SPECTROGRAM_S, max(recording.duration_s for recording in recordings.values()))
    top_hz = min(25, max(recording.rate_hz for recording in recordings.values()) / 2)
    for axes, recording, magnitude in zip(panels, recordings.values(), magnitudes, strict=True):
        image = charts.spectrogram(axes, magnitude, recording.rate_hz, max_db)
        axes.set(xlim=(0, 1.04 * seconds), ylim=(0, top_hz))
    inch = 1 / figure.get_figheight()
    bar = figure.add_axes((0.69, 1 - 0.2 * inch, 0.28, 0.12 * inch))
    figure.colorbar(image, bar, orientation="horizontal")
    bar.set_ylabel(f"Power density, dB re 1 ({_unit(sensor)})²/Hz", rotation=0, ha="right", va="center")


def _boxes(by_label: dict[str, list[AnyRecording]], sensors: list[Sensor]) -> page.Block:
    def magnitudes(recording: AnyRecording, sensor: Sensor) -> Floats:
        samples = recording.axes(sensor)
        return np.asarray(np.linalg.norm(samples[:: len(samples) // _MOST_BOXED_PER_RECORDING + 1], axis=1))

    def draw(figure: Figure) -> None:
        for number, sensor in enumerate(sensors):
            axes = figure.add_subplot(1, len(sensors), number + 1)
            groups = {label: np.concatenate([magnitudes(r, sensor) for r in own]) for label, own in by_label.items()}
            charts.boxes(axes, groups, f"{style.short(sensor.name)} magnitude, {_unit(sensor)}")
            if number:
                axes.set_yticks([])

    caption = "Box plots. Each shows the median, the quartiles, and the 5th and 95th percentiles of everyone's samples."
    return page.figure(caption, draw, charts.height_for(len(by_label)))


def _correlations(found: Findings) -> page.Block:
    channels = found.model.inputs.channels
    count, totals, products = 0, np.zeros(len(channels)), np.zeros((len(channels),) * 2)
    for recording in found.recordings:
        samples = np.hstack([recording.axes(sensor) for sensor in found.sensors]).astype(np.float64)
        count, totals, products = count + len(samples), totals + samples.sum(axis=0), products + samples.T @ samples
    scatter = products - np.outer(totals, totals) / count
    varies = scatter.diagonal() > 1e-10 * products.diagonal()
    spread = np.sqrt(np.where(varies, scatter.diagonal(), np.nan))

    def draw(axes: Axes) -> None:
        values, written = scatter / np.outer(spread, spread), "z.2f" if len(channels) <= 12 else None
        charts.heatmap(
            axes, values, channels, channels, "Pearson's r", limits=(-1, 1), colours=style.DIVERGING, written=written
        )

    caption = "Correlations between channels, over all samples. Channels that move together add little to each other."
    return page.chart(caption, draw, min(9, 2.4 + 0.2 * len(channels)), min(page.WIDTH, 4.5 + 0.4 * len(channels)))


def _components(found: Findings) -> page.Block:
    geometry, features = found.geometry, found.features
    units = [f"Component {n} ({share:.0%} of the variance), SD" for n, share in enumerate(geometry.explained, 1)]
    marked = "activity" if found.decisions.accuracy is not None else "decision"
    return page.chart(
        f"PCA of the model's {counted(len(found.model.features), 'feature')}, each scaled by its standard deviation "
        f"(SD). A point is a window, marked by its {marked}. Classes that overlap here may part in other directions.",
        lambda axes: charts.class_scatter(axes, geometry.components, features.classes, features.labels, units),
        5.5,
    )
