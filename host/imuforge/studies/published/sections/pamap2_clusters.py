"""The sections of the report of `pamap2-clusters`."""

from collections.abc import Sequence

import pandas as pd

from ....report import page
from ... import plots
from ...methods.windows import Names, Windows


def time_spent(windows: Windows, decided: Names, labels: Sequence[str], unseen: Sequence[str]) -> page.Section:
    def minutes(names: Names) -> pd.DataFrame:
        counts = pd.crosstab(names, windows.subjects).reindex(labels, fill_value=0)
        return counts * windows.step / windows.rate_hz / 60

    true, predicted = minutes(windows.activities), minutes(decided)
    both = {f"{who} {what}": each[who] for who in unseen for what, each in (("true", true), ("decided", predicted))}
    blocks = [
        plots.table("Minutes, by the labels.", true, "Activity", ".1f"),
        plots.table("Minutes, by K-Means, for the people that it never saw.", pd.DataFrame(both), "Activity", ".1f"),
    ]
    return page.Section("Time spent", blocks)


def selection(features: Sequence[str], precision: pd.DataFrame, v_measures: pd.Series) -> page.Section:
    top = [
        (activity, ", ".join(f"{name} {share:.2f}" for name, share in precision[activity].nlargest(4).items()))
        for activity in precision
    ]
    alone = f"Each feature clustered alone, with k = {precision.attrs['clusters']}."
    units = "Clusters", "V-measure, from 0 to 1"
    blocks = [
        plots.features(features),
        page.table(["Activity", "Most precise features"], top, alone),
        plots.lines("K-Means on the features kept.", v_measures.index, {"": v_measures}, units),
    ]
    return page.Section("Selection", blocks)
