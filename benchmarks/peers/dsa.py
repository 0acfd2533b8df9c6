"""The benchmark's work, DSA's right leg, and every contender's model and accuracy on it."""

import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

import imuforge
import imuforge_codegen
from imuforge.learning.data.inputs import choose_inputs
from imuforge.recordings.counts import Run, to_runs
from imuforge_codegen.arrays import Counts, Ints
from imuforge_codegen.inputs import Inputs

from .cache import HERE, digest, kept
from .features import Floats, float_features
from .generators import Peer
from .learners import Forest, Logistic
from .theirs import Exported, export

_HOST, _CODEGEN = Path(imuforge.__file__).parent, Path(imuforge_codegen.__file__).parent


@dataclass(frozen=True)
class Budget:
    flash: int | None = None
    ram: int | None = None

    @property
    def options(self) -> imuforge.TrainOptions:
        return imuforge.TrainOptions(sensors=("RL",), flash=self.flash, ram=self.ram, mounting="fixed")

    @property
    def name(self) -> str:
        flags = " ".join(f"--{flag} {size}" for flag, size in (("flash", self.flash), ("ram", self.ram)) if size)
        return f"imuforge `{flags}`" if flags else "imuforge, defaults"


@dataclass(frozen=True)
class _Windows:
    """A row for every window. Those that abut are for training, much as imuforge thins them."""

    features: Floats
    classes: Ints
    people: Ints
    abutting: Ints


def folder() -> Path:
    return Path(os.environ["IMUFORGE_DATA"], "dsa")


@cache
def work() -> tuple[Inputs, list[Run]]:
    def read() -> tuple[Inputs, list[Run]]:
        inputs = choose_inputs(_recordings(), Budget().options, imuforge.Reporter())
        return inputs, to_runs(_recordings(), inputs, imuforge.Reporter())

    return kept("runs", (folder(), digest(_HOST / "recordings")), read)


def labels() -> list[str]:
    return sorted({str(run.label) for run in work()[1]})


def stretches() -> list[Counts]:
    """What every core is given: two windows' length from the middle of each activity, with the people in turn."""
    inputs, runs = work()
    chosen = []
    for turn, label in enumerate(labels()):
        long = [run.counts for run in runs if run.label == label and len(run.counts) >= 4 * inputs.window]
        counts = long[turn % len(long)]
        chosen.append(counts[len(counts) // 2 :][: 2 * inputs.window])
    return chosen


def our_model(budget: Budget) -> imuforge.Model:
    return kept("models", _our_key(budget), lambda: imuforge.train(_recordings(), budget.options))


def our_accuracy(budget: Budget) -> float:
    """With each person left out by themselves, as for the peers. `evaluate` would leave out p4 and p8 together."""

    def right() -> list[bool]:
        found, label_of = [], {each.source: each.label for each in _recordings()}
        for person in sorted({str(each.subject) for each in _recordings()}):
            model = imuforge.train([each for each in _recordings() if each.subject != person], budget.options)
            own = imuforge.predict(model, [each for each in _recordings() if each.subject == person])
            found += [each.label == label_of[each.recording] for each in own]
        return found

    scored = kept("evaluations", _our_key(budget), right)
    assert len(scored) == len(_windows().classes), "imuforge and the peers must be scored on the same windows"
    return float(np.mean(scored))


@cache
def their_model(peer: Peer) -> Exported:
    return export(peer, _fitted(peer.learner, None), work()[0], labels())


@cache
def their_accuracy(peer: Peer) -> float:
    windows = _windows()
    right = 0
    for person in np.unique(windows.people).tolist():
        own = windows.people == person
        right += np.sum(peer.decide(_fitted(peer.learner, person), windows.features[own]) == windows.classes[own])
    return right / len(windows.classes)


@cache
def _recordings() -> list[imuforge.Recording]:
    return imuforge.read_recordings(folder())


def _our_key(budget: Budget) -> object:
    return budget, folder(), digest(_CODEGEN, *(_HOST / part for part in ("learning", "recordings", "toolchain")))


@cache
def _windows() -> _Windows:
    inputs, runs = work()
    starts = [inputs.window_starts(len(run.counts)) for run in runs]
    classes, people = (
        np.repeat(np.unique(names, return_inverse=True)[1], list(map(len, starts)))
        for names in ([str(run.label) for run in runs], [str(run.subject) for run in runs])
    )
    features = float_features(inputs, [run.counts for run in runs])
    return _Windows(features, classes, people, np.flatnonzero(np.concatenate(starts) % inputs.window == 0))


def _fitted(learner: Forest | Logistic, left_out: int | None) -> Any:
    def fit() -> Any:
        windows = _windows()
        rows = windows.abutting[windows.people[windows.abutting] != left_out]
        return learner.fit(windows.features[rows], windows.classes[rows], windows.people[rows])

    sources = digest(HERE / "features.py", HERE / "learners.py", _HOST / "recordings")
    return kept("peers", (learner, left_out, folder(), sources), fit)
