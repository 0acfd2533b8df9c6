"""Records takes from a live source, whose short holes are filled in. Phones, replays and the page record this way."""

import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import numpy as np

from ...files import write_files
from ...recordings.recording import Piece, join_pieces
from ...recordings.tables.csv_writing import timed_csv
from ...reporter import Reporter, counted
from .sources.source import Source
from .takes import Take, next_file, rename_positions


class TakeBuffer:
    """Collects one take's samples. It lasts `seconds` of samples, so a pause does not shorten it."""

    def __init__(self, source: Source, folder: Path, seconds: float, positions: Sequence[str] = ()) -> None:
        self.folder, self.seconds = folder, seconds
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
        """Write one file, or more if the sensors changed, with the very samples that any decisions were made on."""
        takes, filled = [], self._source.filled - self._filled_before
        for sensors, group in groupby(join_pieces(self._pieces), lambda run: run.sensors):
            runs = list(group)
            time_s = np.concatenate([run.start_s + np.arange(len(run.samples)) / run.rate_hz for run in runs])
            if len(time_s) < 2:
                continue
            samples, file = np.vstack([run.samples for run in runs]), next_file(self.folder)
            write_files(
                {file: timed_csv(rename_positions(sensors, self._positions), time_s - time_s[0], samples, digits=9)}
            )
            takes.append(Take(file, self.folder.name, len(samples), filled, sum(run.duration_s for run in runs)))
            reporter.tell(f"  Stop. Wrote {file}: {takes[-1].duration_s:.1f} s, {counted(filled, 'sample')} filled in")
            filled = 0
        return takes


def record_from_source(
    source: Source,
    folders: Sequence[Path],
    seconds: float,
    countdown_s: int,
    positions: Sequence[str],
    ready: Callable[[str], object] | None,
    reporter: Reporter,
) -> list[Take]:
    """Prompt for a take in each folder in turn, and record it."""
    while not (pieces := source.read()):
        pass
    rename_positions(pieces[0].recording.sensors, positions)  # refused now, and not after someone has done the exercise
    takes = []
    for number, folder in enumerate(folders, 1):
        reporter.tell(f"{number} of {len(folders)}: {folder.name}, for {seconds:g} s")
        if ready:
            ready(folder.name)
        _count_down(source, countdown_s, reporter)
        take = TakeBuffer(source, folder, seconds, positions)
        try:
            for second in reporter.track(range(1, int(seconds) + 2), "Recording"):
                while take.taken_s < second and not (take.is_whole or source.ended):
                    interruptions = source.interruptions
                    take.add(source.read())
                    if source.interruptions > interruptions and not take.is_whole:
                        reporter.warn(
                            f"{folder.name} has a gap after {take.taken_s:.1f} s, where {source.name} stopped "
                            "measuring; keep its screen unlocked"
                        )
                        _count_down(source, countdown_s, reporter)  # time to put it back where it is worn
        finally:
            if not take.is_whole:
                take.add(source.flush())
            takes += take.save(reporter)
        if not take.is_whole:
            reporter.warn(f"{source.name} ended after {take.taken_s:.1f} s of {folder.name}; give a longer recording")
            break
    return takes


def _count_down(source: Source, seconds: int, reporter: Reporter) -> None:
    """Count down, and discard all that the source has measured so far."""
    source.read()
    for left in range(seconds, 0, -1):
        reporter.tell(f"  {left}")
        until = time.monotonic() + 1
        while time.monotonic() < until and not source.ended:
            source.read()
    reporter.tell("  Go")
