"""Prints how long reading takes: one CSV file as a multiple of `pandas.read_csv` on it, or a folder of small files.

For one file, give sizes in MB; the default is 100 and 1000. Only the first is measured in every form. Needs the file's
size twice over in TMPDIR, and about four times in memory.

For small files, give `files`, and optionally the path of another checkout to measure in the same run.
"""

import io
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from importing import HEADER, RATE_HZ, write_csv

import imuforge
from imuforge.reporter import Collector

REPEATS = 9, 3
"""For the first size, and for the others."""
_ROWS = 100_000
SMALL_FILES = 2400
_SMALL_ROWS = 200


def write_form(path: Path, size: str, header: str, stamps: Callable[[Any], Any], european: bool = False) -> None:
    """The plain file's samples, with `stamps` for their row numbers."""
    text = io.StringIO()
    np.savetxt(text, np.random.default_rng(0).normal([0, 0, 9.8, 0, 0, 0], 1, (_ROWS, 6)), "%.4f", ",")
    tails, first = text.getvalue().splitlines(), 0
    with path.open("w", newline="") as file:
        written = file.write(header.replace(",", ";") if european else header)
        while written < float(size) * 1e6:
            pairs = zip(stamps(np.arange(first, first + _ROWS)).tolist(), tails, strict=True)
            rows, first = "".join(f"{stamp},{tail},walk\n" for stamp, tail in pairs), first + _ROWS
            written += file.write(rows.replace(",", ";").replace(".", ",").replace("\n", "\r\n") if european else rows)


def _uneven(rows: Any) -> Any:
    return ((rows + np.random.default_rng(0).uniform(-0.49, 0.49, len(rows))) / RATE_HZ).round(5)


def _dates(rows: Any) -> Any:
    return (np.datetime64("2024-03-20", "ms") + rows * (1000 // RATE_HZ)).astype(str)


def _local_dates(rows: Any) -> Any:
    return np.array([f"{d[8:10]}/{d[5:7]}/{d[:4]} {d[11:]}" for d in _dates(rows).tolist()])


_DATED = HEADER.replace("time_s", "time")
FORMS: dict[str, tuple[Callable[[Path, str], object], dict[str, str]]] = {
    "plain": (write_csv, {}),
    "semicolons, decimal commas, CRLF": (
        partial(write_form, header=HEADER, stamps=lambda rows: rows / RATE_HZ, european=True),
        {"sep": ";", "decimal": ","},
    ),
    "uneven stamps, all interpolated": (partial(write_form, header=HEADER, stamps=_uneven), {}),
    "ISO dates": (partial(write_form, header=_DATED, stamps=_dates), {}),
    "day-first dates": (partial(write_form, header=_DATED, stamps=_local_dates), {}),
}


def seconds(work: Callable[[], object]) -> tuple[float, float]:
    """By the clock, and of the processors. Both readers use several threads."""
    start, start_cpu = time.perf_counter(), time.process_time()
    work()
    return time.perf_counter() - start, time.process_time() - start_cpu


def main(*sizes: str) -> None:
    print("| CSV | MB | Time, of `read_csv` | Processor time, of `read_csv` |\n|---|---|---|---|")
    for number, size in enumerate(sizes or ("100", "1000")):
        for form, (write, told) in list(FORMS.items())[: 1 if number else None]:
            with tempfile.TemporaryDirectory() as folder:
                write(path := Path(folder, "long.csv"), size)
                theirs = partial(pd.read_csv, path, **told)
                ours = partial(imuforge.read_recordings, path, reporter=Collector())
                ratios = [np.divide(seconds(ours), seconds(theirs)) for _ in range(REPEATS[bool(number)])]
                clock, cpu = np.median(ratios, axis=0)
                print(f"| {form} | {path.stat().st_size / 1e6:,.0f} | {clock:.2f} | {cpu:.2f} |", flush=True)


def write_small_files(folder: Path, count: int) -> None:
    """Takes of 2 s in `<subject>/<label>/`, with no unit in their header."""
    rng, row = np.random.default_rng(0), "%d" + ",%.3f" * 6 + "\n"
    for number in range(count):
        path = folder / f"p{number % 12}" / ("walk", "run", "sit", "stand")[number // 12 % 4] / f"{number}.csv"
        path.parent.mkdir(parents=True, exist_ok=True)
        samples = rng.normal([0, 0, 9.8, 0, 0, 0], [1, 1, 1, 30, 30, 30], (_SMALL_ROWS, 6))
        cells = np.column_stack([np.arange(_SMALL_ROWS) * 10, samples]).ravel().tolist()
        path.write_text("timestamp,accX,accY,accZ,gyrX,gyrY,gyrZ\n" + row * _SMALL_ROWS % tuple(cells))


def inspect_cost(folder: Path, checkout: Path) -> tuple[float, float]:
    """The processor seconds and the peak MiB of `imuforge inspect`, from its start, as a checkout has it."""
    sources = os.pathsep.join(str(checkout / part) for part in ("host", "codegen"))
    command = [sys.executable, "-m", "imuforge", "inspect", str(folder)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, env=os.environ | {"PYTHONPATH": sources}) as child:
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"inspect failed in {checkout}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (1 << (20 if sys.platform == "darwin" else 10))


def small_files(*others: str) -> None:
    print("| Checkout | Files | Processor time, s | Peak memory, MiB |\n|---|---|---|---|")
    own = Path(__file__).resolve().parents[1]
    for count, checkouts in ((SMALL_FILES, [*map(Path, others), own]), (10 * SMALL_FILES, [own])):
        with tempfile.TemporaryDirectory() as folder:
            write_small_files(Path(folder), count)
            for checkout in checkouts:
                cpu_s, peak_mib = inspect_cost(Path(folder), checkout)
                print(f"| {checkout.name} | {count:,} | {cpu_s:.1f} | {peak_mib:.0f} |", flush=True)


if __name__ == "__main__":
    if sys.argv[1:2] == ["files"]:
        small_files(*sys.argv[2:])
    else:
        main(*sys.argv[1:])
