"""Fixtures that write a report without drawing its plots."""

import pytest
from matplotlib.figure import Figure

import imuforge
from imuforge.report import page


@pytest.fixture
def figures(monkeypatch):
    """Drawing is slow, so a page gets only its captions. This draws the plot whose caption starts so, on request."""
    drawers = {}

    def figure(caption, draw, *size):
        drawers[caption] = draw
        return page.text(caption)

    def plot(start):
        canvas = Figure()
        next(draw for caption, draw in drawers.items() if caption.startswith(start))(canvas)
        return canvas.axes[0]

    monkeypatch.setattr(page, "figure", figure)
    return plot


@pytest.fixture
def write_undrawn(tmp_path, figures):
    """Writes a report without its plots, and gives the result and the page."""

    def write(data, options=None, **more):
        written = imuforge.write_report(data, tmp_path / "report.html", options, **more)
        return written, written.path.read_text("utf-8")

    return write
