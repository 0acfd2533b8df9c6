"""Trained models and compiled code, each made once in a run and shared by all its tests and processes."""

import pickle
from pathlib import Path

import joblib
from filelock import FileLock

import imuforge

folder: Path | None = None
"""Where results are kept. `conftest.py` gives each run a new one, so none outlives a change to the code."""


def once(function, *arguments):
    """`function(*arguments)`, from the first test that asked for it. A failure is not kept, nor is a warning."""
    path = folder / joblib.hash((function.__module__, function.__name__, arguments))
    with FileLock(path.with_suffix(".lock")):
        if not path.exists():
            path.write_bytes(pickle.dumps(function(*arguments)))
        return pickle.loads(path.read_bytes())


def trained(recordings, **options):
    """A model for a test that needs one, but is not about training itself."""
    return once(imuforge.train, recordings, imuforge.TrainOptions(**options))
