"""The sections of the report of `pamap2-two-stage`."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from imuforge_codegen.arrays import Ints

from ....report import page
from ... import plots
from ...methods.windows import Windows


def errors(windows: Windows, rows: Ints, first: pd.Series, both: pd.Series, intensity: dict[str, str]) -> page.Section:
    """The section on errors. `first` and `both` are what the first stage, and the two, decided on these rows."""
    truth, who = pd.Series(windows.activities[rows]), windows.subjects[rows]
    names = np.unique(who).tolist()
    blocks = [
        plots.confusion("The intensity.", truth.map(intensity), first, list(dict.fromkeys(intensity.values()))),
        plots.confusion("The activity.", truth, both, plots.in_order(list(intensity), windows.activities)),
        plots.bars("Each person, left out.", names, {"": plots.percent_right(truth, both, who, names)}, "Accuracy, %"),
    ]
    return page.Section("Errors, leak-free", blocks)


def heart_rate(true: Any, estimated: Any) -> page.Section:
    def draw(axes: Axes) -> None:
        axes.plot(true, estimated, ".", markersize=2, alpha=0.4, rasterized=True)
        axes.axline((true.mean(), true.mean()), slope=1, color="black", linewidth=0.8)
        axes.set(xlabel="Measured, beats a minute", ylabel="Estimated, beats a minute")

    caption = "Linear regression from the IMUs and the true intensity, for each person left out."
    return page.Section("Heart rate", [page.chart(caption, draw, 4.5, 6)])
