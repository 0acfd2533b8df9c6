"""The section on time: the decisions in order, and the time that they add up to."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .. import charts, page
from ..analysis.decisions import Decisions
from ..analysis.findings import Findings
from .phrases import HELD_OUT, NO_SUBJECT, time_unit

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_TIMELINES = 4
_LABELLED_ONLY = " Time that has no class is left out."


def section(found: Findings) -> page.Section:
    decisions = found.decisions
    windows, scores = decisions.windows, decisions.per_subject
    by = "subject" if len(scores) > 1 or (windows.subject != "").any() else "source"
    if by == "source" and decisions.accuracy is not None:
        groups = {"all the recordings": windows}
    else:
        groups = {name or NO_SUBJECT: own for name, own in windows.groupby(by)}
    names = sorted(groups, key=lambda name: scores.get(name, 2))
    first, *others = (_timeline(name, groups[name], decisions) for name in names[:_MOST_TIMELINES])
    blocks = [first]
    if others:
        which = "next weakest" if len(scores) > 1 else "next"
        blocks.append(page.collapsible(f"Timelines of the {which} {len(others)}, of {len(groups)} in all", others))
    if not found.given and found.split:
        blocks.insert(
            0, page.text(f"All the decisions here are on {HELD_OUT[found.split]}, as recorded.{_LABELLED_ONLY}")
        )
    return page.Section("Decisions over time", [*blocks, *_time_spent(decisions)])


def _timeline(name: str, windows: pd.DataFrame, decisions: Decisions) -> page.Block:
    hop_s, clock = decisions.hop_s, windows.end_s
    on_its_clock = windows.source.nunique() == 1 and clock.notna().all() and clock.is_monotonic_increasing
    ends = (clock if on_its_clock else hop_s * np.arange(1, len(windows) + 1)).tolist()

    def stretches(labels: pd.Series) -> list[tuple[float, float, str]]:
        return [(end - hop_s, end, label) for end, label in zip(ends, labels, strict=True) if label]

    score = f", who scores {decisions.per_subject[name]:.1%}" if name in decisions.per_subject else ""
    order = (
        "Time is the recording's own." if on_its_clock else "The windows of each recording follow those of the last."
    )
    order += " A window's label is that of its centre." * bool((windows.label != "").any())
    rows = len({*windows.label, *windows.decided} - {""})
    return page.chart(
        f"Timeline of {name}{score}. A mark covers the {hop_s:.3g} s before a decision. {order}",
        lambda axes: charts.timeline(axes, stretches(windows.decided), stretches(windows.label)),
        charts.height_for(rows, 1),
    )


def _time_spent(decisions: Decisions) -> list[page.Block]:
    windows = decisions.windows
    counts = {"labelled": decisions.scored.label.value_counts()} if len(decisions.scored) else {}
    counts["decided"] = windows.decided.value_counts()
    seconds = pd.DataFrame(counts).fillna(0).sort_index() * decisions.hop_s
    unit, scale = time_unit(seconds.max(axis=None))
    series = {name: own / scale for name, own in seconds.items()}
    blocks = [
        page.chart(
            f"Time spent on each activity, at {decisions.hop_s:.3g} s a decision. The start of each recording, "
            "before its first window is full, is not counted.",
            lambda axes: charts.bars(axes, list(seconds.index), series, f"Time, {unit}", ".0f"),
            charts.height_for(len(seconds)) * (1 + 0.25 * (len(series) - 1)),
        )
    ]
    each = windows.groupby(["decided", "subject"]).size().unstack(fill_value=0) * decisions.hop_s

    def draw(axes: Axes) -> None:
        unit, scale = time_unit(each.max(axis=None))
        people = [name or NO_SUBJECT for name in each.columns]
        charts.heatmap(axes, each / scale, list(each.index), people, f"Time decided, {unit}")
        axes.set_xlabel("Person")

    if each.shape[1] > 1:
        caption = "Time that each person spent on each activity, by the model's decisions."
        blocks.append(page.chart(caption, draw, charts.height_for(len(each), 1)))
    return blocks
