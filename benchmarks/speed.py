"""Prints the time and memory of whole commands, each beside a baseline run on the same machine.

Needs the demo extra, IMUFORGE_DATA and a Unix.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

LOAD_DSA = """
import pathlib, sys, numpy
data = [numpy.loadtxt(path, delimiter=",") for path in pathlib.Path(sys.argv[1]).rglob("s*.txt")]
"""


def measure(arguments: list[str], repeats: int) -> tuple[float, float]:
    """The median seconds and the peak MiB of a Python process."""
    seconds, peaks = [], []
    for _ in range(repeats):
        start = time.perf_counter()
        process = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds.append(time.perf_counter() - start)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            sys.exit(f"failed: python {' '.join(arguments)}")
        peaks.append(usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))
    return statistics.median(seconds), max(peaks)


def main() -> None:
    dsa = str(Path(os.environ["IMUFORGE_DATA"], "dsa"))
    print("| Command | Seconds | Peak MiB | Baseline | Time, of baseline | Memory, of baseline |")
    print("|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        cases = [
            ("`--help`", ["--help"], "starting Python", ["-c", "pass"], 9),
            ("`demo`", ["demo", "-o", folder], "importing scikit-learn", ["-c", "import sklearn.ensemble"], 3),
            (
                "`train` on all of DSA",
                ["train", dsa, "-o", f"{folder}/dsa.json"],
                "`numpy.loadtxt` on its files",
                ["-c", LOAD_DSA, dsa],
                3,
            ),
        ]
        for name, command, baseline_name, baseline, repeats in cases:
            seconds, peak = measure(["-m", "imuforge", *command], repeats)
            baseline_seconds, baseline_peak = measure(baseline, repeats)
            print(
                f"| {name} | {seconds:.3g} | {peak:.0f} | {baseline_name} "
                f"| {seconds / baseline_seconds:.1f} | {peak / baseline_peak:.1f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
