"""Prints how often a sensor is warned of as askew, and how often the turn named is the true one.

Each person is checked against the orientation of all the others. A recording is one person's activity, and a session
all of that person's, end to end. Needs the demo extra and IMUFORGE_DATA.
"""

import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np
from peers.markdown import table
from scipy.spatial.transform import Rotation
from threadpoolctl import threadpool_limits

import imuforge
from imuforge.learning.askew import TURNS, Watch
from imuforge.learning.data.corpus import to_corpus
from imuforge.learning.data.labelled import Labelled
from imuforge.learning.wearer.orientations import fit_orientations
from imuforge.recordings.counts import to_runs
from imuforge.recordings.formats import watch
from imuforge.recordings.recording import Floats
from imuforge.reporter import Collector
from imuforge_codegen.arrays import Counts
from imuforge_codegen.inputs import AXES, Inputs
from imuforge_codegen.orientation import Orientation
from imuforge_codegen.ranges import SAMPLE

Case = tuple[Orientation, Counts]
Draw = Callable[[np.random.Generator], Floats]


def about_any_axis(degrees: float) -> Draw:
    def draw(generator: np.random.Generator) -> Floats:
        axis = generator.normal(size=3)
        return np.asarray(Rotation.from_rotvec(degrees * axis / np.linalg.norm(axis), degrees=True).as_matrix())

    return draw


def about(axis: str, degrees: float) -> Draw:
    """One way or the other, at random."""
    return lambda generator: Rotation.from_euler(axis, generator.choice([-degrees, degrees]), degrees=True).as_matrix()


WAYS = {"as recorded": about_any_axis(0)} | {f"{angle}°, any axis": about_any_axis(angle) for angle in (30, 60)}
WAYS |= {f"{angle}° about {axis}": about(axis, angle) for angle in (90, 180) for axis in AXES}


def cells(cases: Sequence[Case], inputs: Inputs, draw: Draw) -> list[str]:
    """The share warned of; and of the turns that were named, how many are the nearest to the true one."""
    generator, warned, named, right = np.random.default_rng(0), 0, 0, 0
    for orientation, counts in cases:
        matrix, check = draw(generator), Watch(orientation, inputs)
        turned = np.rint(counts.reshape(-1, 3) @ matrix).clip(SAMPLE.low, SAMPLE.high).astype(np.int16)
        warned += (True, 1) in check.push(turned.reshape(counts.shape))
        if len(turns := check.mending_turns()) == 1:
            named += 1
            right += turns[0] == max(TURNS, key=lambda axes: (TURNS[axes] * matrix).sum())
    return [f"{warned / len(cases):.0%}", f"{right} of {named}"]


def rows(recordings: list[imuforge.Recording], sensors: Sequence[str], by_file: bool) -> Iterator[list[str]]:
    corpus = to_corpus(Labelled(list(recordings)), imuforge.TrainOptions(sensors=sensors), Collector())
    runs, singles, sessions = to_runs(recordings, corpus.inputs, Collector()), list[Case](), list[Case]()
    for number, subject in enumerate(corpus.index.subjects):
        (orientation,) = fit_orientations(corpus, np.flatnonzero(corpus.index.people != number), "strapped")
        own: dict[str | None, list[Counts]] = {}
        for run in runs:
            if run.subject == subject:
                own.setdefault(run.source if by_file else run.label, []).append(run.counts)
        singles += [(orientation, np.vstack(parts)) for parts in own.values()]
        sessions.append((orientation, np.vstack([counts for _, counts in singles[-len(own) :]])))
    yield ["in all", str(len(singles)), "", str(len(sessions)), ""]
    for way, draw in WAYS.items():
        yield [way, *cells(singles, corpus.inputs, draw), *cells(sessions, corpus.inputs, draw)]


def main() -> None:
    heads = ["Recordings warned of", "Named turns that are right", "Sessions warned of", "Named turns that are right"]
    dsa = imuforge.read_recordings(Path(os.environ["IMUFORGE_DATA"], "dsa"), reporter=Collector())
    with threadpool_limits(1):
        print(table(["DSA, right leg", *heads], rows(dsa, ["RL.acc", "RL.gyro"], by_file=False)), end="\n\n")
        print(table(["Smartwatch", *heads], rows(watch.read(), [], by_file=True)))


if __name__ == "__main__":
    main()
