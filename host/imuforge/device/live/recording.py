"""Recording labelled takes from a live source."""

import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import numpy as np

from ...files import write_files
from ...recordings.recording import Piece, joined
from ...recordings.tables.csv_writing import timed_csv
from ...reporter import Reporter, counted
from .source import Source
from .takes import Take, next_file, renamed


class Taking:
    """A take in the making. It lasts `seconds` of samples, so a pause does not shorten it."""

    def __init__(self, source: Source, home: Path, seconds: float, positions: Sequence[str] = ()) -> None:
        self.home, self.seconds = home, seconds
        self.taken_s, self.is_whole = 0.0, False
        self._source, self._positions = source, positions
        self._filled_before = source.filled
        self._pieces: list[Piece] = []

    def add(self, pieces: Iterable[Piece]) -> None:
        for piece in pieces:
            recording = piece.recording
            if (room := round((self.seconds - self.taken_s) * recording.rate_hz)) > 0:
                kept = replace(recording, samples=recording.samples[:room])
                self._pieces.append(Piece(kept, piece.continues))
                self.taken_s += kept.duration_s
            self.is_whole = room <= len(recording.samples)

    def save(self, reporter: Reporter) -> list[Take]:
        """One file, or more if the sensors changed. It holds the very samples that any decisions were made on."""
        takes, filled = [], self._source.filled - self._filled_before
        for sensors, group in groupby(joined(self._pieces), lambda run: run.sensors):
            runs = list(group)
            time_s = np.concatenate([run.start_s + np.arange(len(run.samples)) / run.rate_hz for run in runs])
            if len(time_s) < 2:
                continue
            samples, file = np.vstack([run.samples for run in runs]), next_file(self.home)
            write_files({file: timed_csv(renamed(sensors, self._positions), time_s - time_s[0], samples, digits=9)})
            takes.append(Take(file, self.home.name, len(samples), filled, sum(run.duration_s for run in runs)))
            reporter.tell(f"  Stop. Wrote {file}: {takes[-1].duration_s:.1f} s, {counted(filled, 'sample')} filled in")
            filled = 0
        return takes


def record_each(
    source: Source,
    homes: Sequence[Path],
    seconds: float,
    countdown_s: int,
    positions: Sequence[str],
    ready: Callable[[str], object] | None,
    reporter: Reporter,
) -> list[Take]:
    while not (pieces := source.read()):
        pass
    renamed(pieces[0].recording.sensors, positions)  # refused now, and not after someone has done the exercise
    takes = []
    for number, home in enumerate(homes, 1):
        reporter.tell(f"{number} of {len(homes)}: {home.name}, for {seconds:g} s")
        if ready:
            ready(home.name)
        _count_down(source, countdown_s, reporter)
        taking = Taking(source, home, seconds, positions)
        try:
            for second in reporter.track(range(1, int(seconds) + 2), "Recording"):
                while taking.taken_s < second and not (taking.is_whole or source.ended):
                    taking.add(source.read())
        finally:
            if not taking.is_whole:
                taking.add(source.rest())
            takes += taking.save(reporter)
        if not taking.is_whole:
            reporter.warn(f"{source.name} ended after {taking.taken_s:.1f} s of {home.name}; give a longer recording")
            break
    return takes


def _count_down(source: Source, seconds: int, reporter: Reporter) -> None:
    """It passes over all that the source has measured so far."""
    source.read()
    for left in range(seconds, 0, -1):
        reporter.tell(f"  {left}")
        until = time.monotonic() + 1
        while time.monotonic() < until and not source.ended:
            source.read()
    reporter.tell("  Go")
