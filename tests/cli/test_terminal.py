"""Progress bars, and text that must not drive the terminal."""

import sys

from imuforge.cli.terminal import TerminalReporter
from support import made_up


def test_a_label_cannot_drive_the_terminal(run, project):
    text = made_up.table(made_up.HEADER + ",label", [0, 0.1], [0, 0], [0, 0], [9, 9], ["\x1b[2J[bold]"] * 2)
    made_up.write(project / "odd.csv", text)
    assert "\\x1b[2J[bold]" in run("inspect odd.csv").out


def test_long_work_draws_a_bar_on_a_terminal_and_only_on_standard_error(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    with TerminalReporter() as reporter:
        assert list(reporter.track([1, 2], "Replaying")) == [1, 2]
    out, err = capsys.readouterr()
    assert out == ""
    assert "Replaying" in err and "100%" in err
