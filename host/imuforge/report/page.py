"""One self-contained page of HTML, made of sections of blocks. Whatever text a block is given stays text."""

from __future__ import annotations

import base64
import io
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any, TypeAlias

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup

from .style import styled

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Block: TypeAlias = Markup

WIDTH = 10.0
"""Of the page's column, in a figure's inches."""

_NUMBER = re.compile(r"[-+]?[\d,.]+( ?(%|s|min|Hz|bytes|points))?|")


@dataclass(frozen=True)
class Section:
    """A titled part of a page, with a link in its table of contents."""

    title: str
    blocks: Sequence[Block]


def render(title: str, sections: Sequence[Section], subtitle: str = "") -> str:
    """The page, which runs no script and asks for no other file."""
    page = _template("page").render(title=title, subtitle=subtitle, sections=sections)
    return page.encode(errors="replace").decode()  # a file's name need not be Unicode


def text(words: str) -> Block:
    return _block("text", words)


def note(words: str) -> Block:
    """A paragraph that stands out: a caveat that the reader must not miss."""
    return _block("note", words)


def heading(words: str) -> Block:
    return _block("heading", words)


def code(lines: str) -> Block:
    return _block("code", lines)


def bullets(items: Iterable[str]) -> Block:
    return _block("bullets", list(items))


def cards(items: Iterable[tuple[str, str, str]]) -> Block:
    """Headline findings side by side: each a question, a short answer, and a few sentences."""
    return _block("cards", list(items))


def collapsible(summary: str, blocks: Sequence[Block]) -> Block:
    """Blocks that show at a click."""
    return _block("collapsible", summary, blocks)


def table(header: Sequence[str], rows: Iterable[Sequence[object]], caption: str = "") -> Block:
    """A table, whose cells show as `str` gives them. A column of numbers is aligned to the right."""
    cells = [[str(cell) for cell in row] for row in rows]
    numeric = [all(_NUMBER.fullmatch(row[column]) for row in cells) for column in range(len(header))]
    return _block("table", header, cells, numeric, caption)


def figure(caption: str, draw: Callable[[Figure], object], height: float = 4.0, width: float = WIDTH) -> Block:
    """An inline SVG of what `draw` puts on an empty figure of so many inches."""
    import matplotlib
    from matplotlib.figure import Figure

    picture = io.BytesIO()
    # The browser sets the text, since it has fonts for every script.
    with styled(), matplotlib.rc_context({"svg.fonttype": "none"}):
        canvas = Figure(figsize=(width, height), layout="constrained")
        draw(canvas)
        if layout := canvas.get_layout_engine():  # left to itself, saving would draw everything twice
            layout.execute(canvas)
            canvas.set_layout_engine(None)
        canvas.savefig(picture, format="svg", dpi=144, metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return _block("figure", base64.b64encode(picture.getvalue()).decode(), caption)


def chart(caption: str, draw: Callable[[Axes], object], height: float = 4.0, width: float = WIDTH) -> Block:
    """A figure with one pair of axes."""
    return figure(caption, lambda canvas: draw(canvas.subplots()), height, width)


def _block(kind: str, *content: Any) -> Block:
    return Markup(getattr(_template("blocks").module, kind)(*content))


@cache
def _template(name: str) -> Template:
    loader = PackageLoader(__package__)
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    return environment.get_template(f"{name}.html.j2")
