"""Prints the speed and the least heap of the generated MicroPython, beside a plain float version of the same model.

Needs IMUFORGE_DATA, a Unix, and `micropython` on PATH; `micropython32` (see .ci/micropython32) adds its rows.
It trains the default model for DSA's right leg, unless the path of that model is given.
"""

import json
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import warnings
from bisect import bisect_left
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import imuforge
from imuforge.files import write_files
from imuforge.recordings.counts import to_runs
from imuforge_codegen import reference
from imuforge_codegen.arrays import Counts, Ints
from imuforge_codegen.heads import LinearHead
from imuforge_codegen.heads.scaling import INPUT_LIMIT, UNIT_GAIN
from imuforge_codegen.micropython import emit_micropython

INTERPRETERS = {"micropython": ("64 bits", 8), "micropython32": ("32-bit ARM, in emulation", 1)}
"""Each with its description, and how many times it goes through the samples."""

ROUNDS = 5
AMPLE_KIB = 1024

DRIVER = """
import sys
from array import array
import {module}

def main():
    model, frame = {module}.Model({arguments}), array("h", bytes({frame_bytes}))
    for _ in range(int(sys.argv[1])):
        with open("counts", "rb") as counts:
            while counts.readinto(frame):
                decision = model.push(frame)
                if decision >= 0:
                    print(decision)

main()
"""


@dataclass(frozen=True)
class Form:
    """A module whose `Model(arguments)` has `push`, the classes that it should give, and whether to find its heap."""

    module: str
    arguments: str
    files: Mapping[str, str]
    expected: Ints
    weighed: bool = True


def float_tables(model: imuforge.Model) -> str:
    """The arguments of `float_model.Model`."""
    inputs, head = model.inputs, model.head
    assert isinstance(head, LinearHead)
    features = []
    for i, feature in enumerate(model.features):
        gain = head.scaling.gains[i] / UNIT_GAIN
        scaling = float(head.scaling.offsets[i]), gain / 2 ** head.scaling.shifts[i], gain * INPUT_LIMIT
        signals = [inputs.signals.index(signal) for signal in feature.signals]
        features.append((feature.kind, signals, [feature.lag] if feature.lag else [], *scaling))
    tables = np.array(head.weights, float).tolist(), np.array(head.biases, float).tolist()
    return json.dumps([len(inputs.sensors), inputs.window, inputs.hop, features, *tables])


def float_form(model: imuforge.Model, counts: Counts) -> Form:
    files = {"float_model.py": beside("float_model.py"), "tables.json": float_tables(model)}
    loading = '*__import__("json").load(open("tables.json"))'
    return Form("float_model", loading, files, reference.run(model, counts).classes, weighed=False)


def generated_forms(model: imuforge.Model, counts: Counts) -> dict[str, Form]:
    source, expected = emit_micropython(model, "har")["har.py"], reference.run(model, counts).classes
    # A port with no native emitter rejects the decorator in the same way.
    sources = {"viper": source, "plain": source.replace("@micropython.viper", "@micropython.absent")}
    return {form: Form("har", "", {"har.py": text}, expected) for form, text in sources.items()}


def beside(name: str) -> str:
    return Path(__file__).with_name(name).read_text()


def run(folder: Path, interpreter: str, passes: int, heap_kib: int = AMPLE_KIB) -> tuple[float, list[int] | None]:
    """The processor seconds of a run, and its decisions unless it ran out of memory."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [interpreter, "-X", f"heapsize={heap_kib}k", "main.py", str(passes)]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    if done.returncode and "MemoryError" not in done.stdout + done.stderr:
        sys.exit(f"failed: {' '.join(command)}\n{done.stderr}")
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return seconds, None if done.returncode else list(map(int, done.stdout.split()))


def least_heap(folder: Path, interpreter: str) -> int:
    """In KiB, with the next 16 larger heaps sufficing too, since fragmentation makes that no certainty."""

    def suffices(kib: int) -> bool:
        return run(folder, interpreter, 1, kib)[1] is not None

    kib, streak = bisect_left(range(AMPLE_KIB), True, lo=4, key=suffices), 0
    while streak <= 16:
        streak = streak + 1 if suffices(kib + streak) else 0
        kib += not streak
    return kib


def table(forms: Mapping[str, Form], counts: Counts, window: int) -> Iterator[str]:
    """The lines of a table that compares each form with the first."""
    first = next(iter(forms))
    yield f"| MicroPython | Form | Microseconds a hop | Times as fast as {first} | Same class | Least heap, KiB |"
    yield "|---|---|---|---|---|---|"
    with tempfile.TemporaryDirectory() as scratch:
        folders = {name: Path(scratch, str(number)) for number, name in enumerate(forms)}
        for interpreter in filter(shutil.which, INTERPRETERS):
            description, passes = INTERPRETERS[interpreter]
            for name, form in forms.items():
                driver = DRIVER.format(module=form.module, arguments=form.arguments, frame_bytes=counts[0].nbytes)
                files: dict[str, str | bytes] = {**form.files, "main.py": driver, "counts": counts.tobytes()}
                write_files({folders[name] / file: content for file, content in files.items()})
            # The forms take turns, and the least time counts. Starting up and compiling are taken off.
            rounds = [
                {(name, n): run(folders[name], interpreter, n) for name in forms for n in (0, passes)}
                for _ in range(ROUNDS)
            ]
            least = {key: min(results[key][0] for results in rounds) for key in rounds[0]}
            for name, form in forms.items():
                (folders[name] / "counts").write_bytes(counts[: 2 * window].tobytes())
                seconds = least[name, passes] - least[name, 0]
                decisions = np.array(rounds[0][name, passes][1])
                yield (
                    f"| {description} | {name} | {1e6 * seconds / len(decisions):,.0f} "
                    f"| {(least[first, passes] - least[first, 0]) / seconds:.1f} "
                    f"| {np.mean(decisions[: len(form.expected)] == form.expected):.1%} "
                    f"| {least_heap(folders[name], interpreter) if form.weighed else ''} |"
                )


def main() -> None:
    warnings.simplefilter("ignore", imuforge.DataWarning)
    dsa = imuforge.read_recordings(Path(os.environ["IMUFORGE_DATA"], "dsa"))
    if len(sys.argv) > 1:
        model = imuforge.load_model(sys.argv[1])
    else:
        model = imuforge.train(dsa, imuforge.TrainOptions(sensors=("RL",), mounting="fixed"))
    one_of_each = {recording.label: recording for recording in dsa}
    counts = np.vstack(
        [part.counts[:250] for part in to_runs([*one_of_each.values()], model.inputs, imuforge.Reporter())]
    )
    forms = {"float": float_form(model, counts)} | generated_forms(model, counts)
    for line in table(forms, counts, model.inputs.window):
        print(line, flush=True)


if __name__ == "__main__":
    main()
