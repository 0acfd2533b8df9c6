"""Recordings as a live source: they play in real time, and a virtual board decides on them."""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from imuforge_codegen.arrays import Counts
from imuforge_codegen.model import Model

from ....hardware.boards import load_board
from ....recordings.counts import unbroken
from ....recordings.recording import Piece, Recording, join_pieces
from ....reporter import Reporter
from ...connecting import connect
from ..deciding import Decider
from .source import Source

BOARD = "nrf52840-dk"
"""The bare-metal board with room for the largest models."""

SPEED = 1.0
_PIECE_S = 0.05
_LONGEST_LAG_S = 1.0
"""What it catches up on. After a longer wait, as for a build or a prompt, it carries on from where it was."""


class ReplaySource(Source):
    """Plays recordings in real time."""

    def __init__(self, recordings: Sequence[Recording], reporter: Reporter, timeout_s: float | None = None) -> None:
        super().__init__(f"the replay of {recordings[0].source}", reporter)
        self._pieces, self._timeout_s = _in_pieces(recordings), timeout_s
        self._due = time.monotonic()

    def read(self) -> list[Piece]:
        if (piece := next(self._pieces, None)) is None:
            self.ended = True
            return []
        now = time.monotonic()
        self._due = (now if now > self._due + _LONGEST_LAG_S else self._due) + piece.recording.duration_s / SPEED
        time.sleep(max(0, self._due - now))
        return [piece]

    @contextmanager
    def deciding(self, model: Model) -> Iterator[Decider]:
        """Decide on a virtual board, which runs the model's real firmware and gets each hop as `validate` sends it."""
        self._reporter.tell(f"building the firmware for a virtual {BOARD}")
        with connect(model, emulate=load_board(BOARD), timeout_s=self._timeout_s) as session:

            def ask(counts: Counts, first: bool) -> list[tuple[int, int]]:
                made = session.replay(counts).decisions if first else session.continue_replay(counts)
                return [(decision.class_index, decision.confidence) for decision in made]

            self._reporter.tell(f"{BOARD} in emulation, model {model.hash:08x}")
            yield Decider(model, self._reporter, ask)


def _in_pieces(recordings: Sequence[Recording]) -> Iterator[Piece]:
    """The recordings in short pieces. Each keeps its own times, unless they would run backwards.

    As in `predict`, a change of label breaks nothing.
    """
    free_s, runs_on = -math.inf, (at > 0 for parts in unbroken(recordings) for at in range(len(parts)))
    for recording in join_pieces(map(Piece, recordings, runs_on)):
        start_s = recording.start_s if recording.start_s > free_s - 1 / recording.rate_hz else free_s + 1
        step = math.ceil(_PIECE_S * recording.rate_hz)
        for at in range(0, len(recording.samples), step):
            samples = recording.samples[at : at + step]
            piece = replace(recording, samples=samples, start_s=start_s + at / recording.rate_hz, heart_rate_bpm=None)
            yield Piece(piece, continues=at > 0)
        free_s = start_s + recording.duration_s
