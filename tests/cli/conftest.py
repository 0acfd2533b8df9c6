"""A working folder, and a way to run a command line in it."""

from types import SimpleNamespace

import pytest

import imuforge
from imuforge.cli.main import main
from support import made_up


@pytest.fixture
def project(tmp_path, monkeypatch, recordings, model):
    """A working folder with `data/` and `model.json`."""
    made_up.write_tree(tmp_path / "data", recordings)
    imuforge.save_model(model, tmp_path / "model.json")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def run(project, capsys):
    def run(line):
        status = main(line.split())
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run
