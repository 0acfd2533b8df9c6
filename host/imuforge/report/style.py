"""One look for every plot, which does not rest on telling red from green."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

# Okabe and Ito's colours, less their yellow, which is faint on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#000000")
BLUE, VERMILION = COLOURS[:2]
GREY, PALE = "#BBBBBB", "#B5D7EC"

SEQUENTIAL, DIVERGING, SPECTRAL = "Blues", "coolwarm", "cividis"

_MARKERS = "os^xD+v*P<"
_LONGEST_NAME = 28
_NOT_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")

_SETTINGS: Any = {
    "text.parse_math": False,  # a dollar in a name is no formula
    "svg.hashsalt": "imuforge",  # the same result gives the same bytes
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.alpha": 0.3,
    "legend.frameon": False,
}


@contextmanager
def styled() -> Iterator[None]:
    """A context in which to make and save a figure. The user's own matplotlib settings have no say."""
    import matplotlib.style
    from matplotlib.rcsetup import cycler

    settings = _SETTINGS | {"axes.prop_cycle": cycler(color=COLOURS)}
    with matplotlib.style.context(["default", settings]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def mark(number: int) -> tuple[str, str]:
    """A colour and a marker for a class. Seventy in a row differ in one or the other, and neighbours in both."""
    return COLOURS[number % len(COLOURS)], _MARKERS[number % len(_MARKERS)]


def legible(text: str) -> str:
    """The text, with a space for each character that SVG cannot hold."""
    return _NOT_XML.sub(" ", text)


def short(name: str, longest: int = _LONGEST_NAME) -> str:
    """A user's name as it fits on an axis. Both ends stay, since names often differ only in one."""
    name, head = legible(name), longest // 2
    return name if len(name) <= longest else f"{name[:head]}…{name[head + 1 - longest :]}"
