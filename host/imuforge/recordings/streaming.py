"""Streams recordings of any length, a bounded block at a time."""

import os
from collections.abc import Generator, Iterable, Iterator
from itertools import chain, groupby

import numpy as np

from imuforge_codegen.errors import ImuforgeError

from ..reporter import Reporter
from .reading import Data, as_recordings, read_pieces
from .recording import Piece, Recording, Samples

BLOCK_VALUES = 1 << 21


def each_recording(data: Data, reporter: Reporter) -> Generator[tuple[Recording, Iterator[Recording]], None, None]:
    """The first part of each recording, and then all its parts."""
    number = 0

    def number_of(piece: Piece) -> int:
        nonlocal number
        number += not piece.continues
        return number

    if isinstance(data, str | os.PathLike):
        pieces = read_pieces(data, reporter=reporter)
    else:
        pieces = map(Piece, as_recordings(data, reporter=reporter))
    for _, own in groupby(pieces, number_of):
        parts = (piece.recording for piece in own)
        start = next(parts)
        if not start.samples.size:
            raise ImuforgeError(f"{start.source} has a recording with no samples; leave it out")
        yield start, chain([start], parts)


def in_blocks(tables: Iterable[Samples]) -> Iterator[Samples]:
    """The same rows, cut by length alone, so that what is computed from them does not depend on the reader."""
    held: list[Samples] = []
    rows = 0
    for table in tables:
        wanted = BLOCK_VALUES // table.shape[1]
        while len(table):
            held.append(table[: wanted - rows])
            table = table[wanted - rows :]
            rows += len(held[-1])
            if rows == wanted:
                yield np.concatenate(held, dtype=np.float32)
                held, rows = [], 0
    if held:
        yield np.concatenate(held, dtype=np.float32)
