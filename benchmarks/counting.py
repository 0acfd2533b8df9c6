"""Prints the error and the cost of counting. Needs IMUFORGE_DATA.

Arguments name more data, in pairs of a folder and its table of true counts.
"""

import os
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from peers.markdown import table

import imuforge
from imuforge import TrainOptions
from imuforge.emulation.emulator_client import measure_cost
from imuforge.learning.data.true_counts import read_true_counts
from imuforge.recordings.counts import to_runs


def errors_with_no_true_counts(recordings: list[imuforge.Recording], true: dict[str, int]) -> Iterator[float]:
    """Each person is left out in turn, and training knows only which labels to count."""
    labels = sorted({str(each.label) for each in recordings if each.source in true})
    for person in {each.subject for each in recordings}:
        others, own = ([each for each in recordings if (each.subject == person) == held] for held in (False, True))
        decided = imuforge.predict(imuforge.train(others, TrainOptions(count=labels)), own)
        for source in {each.source for each in own} & true.keys():
            yield abs(sum(each.count or 0 for each in decided if each.recording == source) / true[source] - 1)


def row(folder: Path, counts: Path) -> list[str]:
    recordings = imuforge.read_recordings(folder)
    true = read_true_counts(counts, [each.source for each in recordings], all_read=True)
    options = TrainOptions(counts=counts)
    errors = (
        imuforge.evaluate(recordings, options).count_error,
        np.mean([*errors_with_no_true_counts(recordings, true)]),
    )
    counting = imuforge.train(recordings, options)
    plain, runs = counting.replace(counting=None), to_runs(recordings, counting.inputs, imuforge.Reporter())
    sizes, costs = zip(
        *((imuforge.footprint(each), measure_cost(each, runs)) for each in (counting, plain)), strict=True
    )
    instructions = (costs[0].instructions - costs[1].instructions) / counting.inputs.hop
    added = sizes[0].flash - sizes[1].flash, sizes[0].ram - sizes[1].ram, round(instructions)
    return [f"{folder.name}, {counting.inputs.rate_hz:g} Hz", *(f"{each:.1%}" for each in errors), *map(str, added)]


if __name__ == "__main__":
    warnings.simplefilter("ignore", imuforge.DataWarning)
    data = Path(os.environ["IMUFORGE_DATA"])
    paths = [data / "steps", data / "steps-counts.csv", *map(Path, sys.argv[1:])]
    head = ["Data", "Error", "With no true counts", "Flash", "RAM", "Instructions a sample"]
    print(table(head, map(row, paths[::2], paths[1::2])))
