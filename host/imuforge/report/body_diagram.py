"""Draws positions on a body, as far as their names tell where they are."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING

import numpy as np

from ..reporter import some
from .style import VERMILION, short

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DSA = {"T": "torso", "RA": "right arm", "LA": "left arm", "RL": "right leg", "LL": "left leg"}

# How far from the midline and how high, on a body 1 tall. The first that a name holds counts.
_PLACES = {
    "upper ?arm|biceps?": (0.135, 0.72),
    "lower ?leg|shin|shank|calf": (0.07, 0.17),
    "upper ?leg|thigh": (0.06, 0.38),
    "wrist|watch": (0.19, 0.5),
    "hand|finger": (0.2, 0.45),
    "forearm|arm": (0.175, 0.56),
    "elbow": (0.16, 0.63),
    "shoulder": (0.11, 0.8),
    "ankle": (0.072, 0.07),
    "foot|shoe": (0.085, 0.02),
    "knee|leg": (0.066, 0.28),
    "pocket|hip": (0.06, 0.48),
    "ear": (0.05, 0.93),
    "head|forehead": (0, 0.94),
    "neck": (0, 0.85),
    "lower ?back|lumbar|waist|belt|pelvis|sacrum": (0, 0.55),
    "torso|chest|sternum|trunk|back": (0, 0.73),
}

_ARM = ((0.1, 0.8), (0.16, 0.63), (0.2, 0.45))
_LEG = ((0.048, 0.5), (0.066, 0.28), (0.072, 0.03))
_SKIN = "#D5DAE0"
_MOST_A_SIDE = 10


def describe_position(position: str) -> str:
    """A position's name, spelt out if it is one of DSA's abbreviations."""
    return f"{_DSA[position]} ({position})" if position in _DSA else position


def place_of(position: str) -> tuple[float, float] | None:
    """A position's x and y, seen from the front: the wearer's right, and a limb with no side, have negative x."""
    words = " ".join(re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", _DSA.get(position, position))).lower()
    for names, (across, up) in _PLACES.items():
        if re.search(rf"\b(left|right)?({names})\b", words):
            return across if re.search(r"\b(left|l\b)", words) else -across, up
    return None


def draw_body(axes: Axes, notes: Mapping[str, str], worn: Collection[str]) -> None:
    """Mark each position with its name and its note. Those that are `worn` are filled."""
    from matplotlib.patches import Ellipse, Polygon

    axes.add_patch(Ellipse((0, 0.93), 0.11, 0.135, color=_SKIN))
    trunk = [(-0.095, 0.815), (0.095, 0.815), (0.066, 0.6), (0.076, 0.48), (-0.076, 0.48), (-0.066, 0.6)]
    axes.add_patch(Polygon(trunk, color=_SKIN, linewidth=6, joinstyle="round"))
    axes.plot((0, 0), (0.8, 0.9), color=_SKIN, linewidth=11)
    for side in (-1, 1):
        for limb, width in ((_ARM, 12), (_LEG, 18)):
            across, up = np.transpose(limb)
            axes.plot(side * across, up, color=_SKIN, linewidth=width, solid_capstyle="round")
        axes.text(side * 0.2, 0.98, "left" if side > 0 else "right", ha="center", color="#666666", style="italic")

    places = {position: place for position in notes if (place := place_of(position))}
    drawn: list[str] = []
    for side in (-1, 1):
        own = [position for position, (across, _) in places.items() if (across > 0) == (side > 0)]
        own = sorted(sorted(own, key=lambda p: p not in worn)[:_MOST_A_SIDE], key=lambda p: -places[p][1])
        level = 1.0
        for number, position in enumerate(own):
            level = max(min(places[position][1], level - 0.095), 0.095 * (len(own) - 1 - number))
            _mark(axes, places[position], (side * 0.26, level), position, notes[position], position in worn)
        drawn += own
    rest = [position for position in notes if position not in drawn]
    groups = {"Wear": [p for p in rest if p in worn], "Leave off": [p for p in rest if p not in worn]}
    lines = [f"{what}: {some((short(p, 14) for p in own), 3)}" for what, own in groups.items() if own]
    if lines:
        axes.text(0, -0.05, "\n".join(["Not placed by its name", *lines]), ha="center", va="top")
    axes.set(xlim=(-0.62, 0.62), ylim=(-0.03, 1.02), aspect="equal")
    axes.set_axis_off()


def _mark(axes: Axes, place: tuple[float, float], label: tuple[float, float], name: str, note: str, worn: bool) -> None:
    colour, right = "black" if worn else "#666666", label[0] > 0
    axes.plot(*zip(place, label, strict=True), color=colour, linewidth=0.6)
    axes.plot(*place, "o", color=colour, markerfacecolor=VERMILION if worn else "white", markersize=10, zorder=3 + worn)
    words, x = f"{short(describe_position(name), 18)}\n{note}".strip(), label[0] * 1.04
    weight = "bold" if worn else "normal"
    axes.text(x, label[1], words, ha="left" if right else "right", va="center", color=colour, size=8.5, weight=weight)
