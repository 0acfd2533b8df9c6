"""The part of `pamap2-clusters` that looks at the samples themselves."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ....recordings.recording import Sensor
from ....report import charts, page
from ....report.style import DIVERGING
from ... import methods, plots
from ...job import Draft, Result
from ...methods.features import HEART_RATE
from ...methods.statistics import Statistic
from ...methods.windows import Windows

_CHEST = Sensor("chest", "acc")
_AXES = [f"{_CHEST.name}.{axis}" for axis in "xyz"]
_UNITS = {HEART_RATE: "Heart rate, beats a minute", _AXES[2]: "Chest acceleration along z, m/s²"}


def readings(windows: Windows, subjects: Collection[str], intensity: Mapping[str, str]) -> pd.DataFrame:
    """Some people's samples and heart rate, indexed by subject, activity and intensity."""
    own = [recording for recording in windows.recordings if recording.subject in subjects]
    keys = pd.MultiIndex.from_tuples(
        [(each.subject, each.label, intensity[str(each.label)]) for each in own],
        names=["subject", "activity", "intensity"],
    )
    index = keys.repeat([len(each.samples) for each in own])
    frame = pd.DataFrame(np.vstack([each.samples for each in own]), index, windows.channels, copy=False)
    return frame.assign(**{HEART_RATE: np.hstack([np.asarray(each.heart_rate_bpm) for each in own])})


def explore(frame: pd.DataFrame, windows: Windows, labels: list[str], intensities: list[str]) -> page.Section:
    counts = frame.groupby(["activity", "subject"]).size().unstack(fill_value=0).reindex(labels, fill_value=0)
    thinned = frame.iloc[:: 1 + len(frame) // 3000]
    people = frame.index.unique("subject")
    seen = [recording for recording in windows.recordings if recording.subject in people]
    shown = plots.longest(seen, [label for label in labels if counts.loc[label].any()])

    def boxes(figure: Figure) -> None:
        grid = figure.subplots(2, 2, height_ratios=[len(labels), len(intensities)])
        for row, (level, names) in zip(grid, (("activity", labels), ("intensity", intensities)), strict=True):
            for axes, (column, unit) in zip(row, _UNITS.items(), strict=True):
                groups = dict(list(frame[column].groupby(level)))
                charts.boxes(axes, {name: groups.get(name, []) for name in names}, unit)

    statistics = frame.describe().T.drop(columns="count")
    blocks = [
        plots.table("Samples of the training subjects, to whom all of this section keeps.", counts, "Activity", ",.0f"),
        page.collapsible(
            "Descriptive statistics",
            [plots.table("In m/s², rad/s, µT and beats a minute.", statistics, "Channel", ".2f")],
        ),
        plots.scatter(
            "Chest acceleration.",
            thinned[_AXES],
            thinned.index.get_level_values("activity"),
            labels,
            [f"{axis}, m/s²" for axis in "xyz"],
        ),
        plots.time_series("Ten seconds of each activity.", shown, _CHEST),
        page.figure("Medians, quartiles, and the 5th and 95th percentiles.", boxes, 5.5),
        plots.heatmap(
            "Correlations between channels.",
            frame.corr(),
            "Correlation",
            limits=(-1, 1),
            colours=DIVERGING,
            written=None,
        ),
    ]
    return page.Section("Exploration", blocks)


def hypotheses(frame: pd.DataFrame, draft: Draft) -> page.Section:
    """Run each statistical test on every sample, as published, and on one mean for each person and activity."""
    rows = []
    samples, means = _tests(frame), _tests(frame[list(_UNITS)].groupby(frame.index.names).mean())
    for (key, every), published in zip(samples.items(), (188.9, 225.1, 11.22), strict=True):
        name, metric = key
        draft.results.append(Result(name, every.value, published, means[key].value, metric))
        rows.append([f"{name}: {metric}", *(f"{number:.4g}" for number in (*every, *means[key]))])
    return page.Section("Tests", [page.table(["Claim", "Every sample", "p", "Means", "p"], rows)])


def _tests(frame: pd.DataFrame) -> dict[tuple[str, str], Statistic]:
    heart_rates = dict(list(frame[HEART_RATE].groupby("intensity")))
    lying = frame.index.get_level_values("activity") == "lying"
    return {
        ("heart rate, moderate over light", "rank sum"): methods.rank_sum(
            heart_rates["moderate"], heart_rates["light"]
        ),
        ("heart rate, intense over light", "rank sum"): methods.rank_sum(heart_rates["intense"], heart_rates["light"]),
        ("chest z on lying", "coefficient"): methods.effect(frame[_AXES[2]], lying),
    }
