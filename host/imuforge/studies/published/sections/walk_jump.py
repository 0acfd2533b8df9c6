"""The sections of the report of `walk-jump`."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from imuforge_codegen.model import Model

from ....learning.prediction import predict, predictions_csv
from ....recordings.recording import Floats, Recording
from ....report import charts, page
from ....reporter import Collector
from ... import plots
from ...job import Draft
from ...methods.windows import Windows


def signals(
    windows: Windows, labels: list[str], cleaners: Mapping[str, Callable[[Floats], Floats]], features: Sequence[str]
) -> page.Section:
    shown = plots.longest(windows.recordings, labels)
    sizes = [np.linalg.norm(recording.samples, axis=1).astype(np.float64) for recording in shown]

    def spectrograms(figure: Figure) -> None:
        for axes, label, size in zip(figure.subplots(1, 2), labels, sizes, strict=True):
            image = charts.spectrogram(axes, size[: round(60 * windows.rate_hz)], windows.rate_hz, max_db=25)
            axes.set(title=label, xlabel="Time, s", ylabel="Frequency, Hz", ylim=(0, 20))
        figure.colorbar(image, label="Power density, dB")

    jump = sizes[1][max(0, len(sizes[1]) // 2 - windows.length) :][: windows.length]
    filtered = {"as recorded": jump} | {name: clean(jump) for name, clean in cleaners.items()}
    counts = pd.crosstab(windows.subjects, windows.activities)
    blocks = [
        plots.table(
            "Counts of windows, which windows.h5 stores by person with the first split.", counts, "Person", ",.0f"
        ),
        plots.time_series("Ten seconds of each activity.", shown, shown[0].sensors[0]),
        page.figure("Spectrograms of the magnitude.", spectrograms, 3.2),
        plots.lines(
            "A window of jumping through each filter.",
            np.arange(len(jump)) / windows.rate_hz,
            filtered,
            ("Time, s", "Magnitude, m/s²"),
            dots=False,
        ),
        plots.features(features),
    ]
    return page.Section("Signals", blocks)


def labelled(model: Model, windows: Windows, labels: list[str], draft: Draft) -> page.Section:
    """The section that labels half a minute of each activity end to end, as a user's file might be."""
    parts = [each.samples[: round(30 * windows.rate_hz)] for each in plots.longest(windows.recordings, labels)]
    joined = Recording(
        "walking, then jumping", None, None, windows.rate_hz, windows.recordings[0].sensors, np.vstack(parts)
    )
    predictions = predict(model, [joined], reporter=Collector())
    draft.files["labelled.csv"] = predictions_csv(predictions)
    change_s, hop_s = len(parts[0]) / windows.rate_hz, model.inputs.hop / windows.rate_hz
    true = [(0.0, change_s, labels[0]), (change_s, joined.duration_s, labels[1])]
    decided = [(each.end_s - hop_s, each.end_s, each.label) for each in predictions]
    caption = "The exported model on two recordings end to end, saved as labelled.csv. It trained on most of them."
    blocks = [
        page.chart(caption, lambda axes: charts.timeline(axes, decided, true), 2),
        page.text("To label a file of your own:"),
        page.code("imuforge predict logistic.json recording.csv -o labels.csv"),
    ]
    return page.Section("Labelling a file", blocks)
