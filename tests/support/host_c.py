"""Runs generated C on this machine, under sanitizers."""

import os
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from imuforge_codegen import reference
from imuforge_codegen.c import emit_c

WARNINGS = ["-Wall", "-Wextra", "-Wpedantic", "-Wshadow", "-Wconversion", "-Wundef", "-Werror"]
SANITIZERS = ["-fsanitize=undefined,address", "-fno-sanitize-recover=all"]

STREAM = """
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "har.h"

int main(void)
{
    static har_state state;
    int16_t frame[HAR_CHANNELS];
    memset(&state, 0xA5, sizeof state);
    har_init(&state);
    for (int32_t sample = 0; fread(frame, sizeof frame, 1, stdin); sample++) {
        const int decision = har_push(&state, frame);
        if (decision != -1) {
            const int32_t said[] = {sample, decision, har_confidence(&state)};
            fwrite(said, sizeof said, 1, stdout);
            fwrite(state.features, sizeof state.features, 1, stdout);
            fwrite(state.scores, sizeof state.scores, 1, stdout);
        }
    }
    return 0;
}
"""


def require(program):
    if not shutil.which(program):
        pytest.skip(f"needs {program}")
    return program


@cache
def has_sanitizers():
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "empty.c").write_text("int main(void) { return 0; }")
        return not subprocess.run(["gcc", *SANITIZERS, "empty.c"], cwd=folder, capture_output=True).returncode


def run(command, folder, stdin=b""):
    environment = os.environ | {"ZIG_GLOBAL_CACHE_DIR": str(folder), "ZIG_LOCAL_CACHE_DIR": str(folder)}
    done = subprocess.run(command, cwd=folder, input=stdin, capture_output=True, env=environment)
    assert done.returncode == 0, done.stderr.decode(errors="replace")
    return done.stdout


def zig(folder, *arguments):
    return run([sys.executable, "-m", "ziglang", *arguments], folder)


def write_sources(folder, sources):
    folder.mkdir(exist_ok=True)
    for name, text in sources.items():
        (folder / name).write_bytes(text.encode())


def compile_c(folder, sources, only=None):
    """Build a program from the sources (or just `only` of them), and return a function that runs it."""
    require("gcc")
    if not has_sanitizers():
        pytest.skip("needs a gcc with UBSan and ASan")
    write_sources(folder, sources)
    files = only or [name for name in sources if name.endswith(".c")]
    run(["gcc", "-std=c99", "-O1", *WARNINGS, *SANITIZERS, *files, "-o", "program"], folder)
    return lambda stdin=b"": run([str(folder / "program")], folder, stdin)


def assert_c_equals_reference(folder, model, *runs):
    program = compile_c(folder, emit_c(model, "har") | {"main.c": STREAM})
    for counts in runs:
        expected = reference.run(model, counts)
        deciding = expected.spans(model.inputs)[1]
        said = [deciding, expected.classes, expected.confidence]
        wanted = np.column_stack([*said, expected.reported_features, expected.scores])
        got = np.frombuffer(program(counts.tobytes()), np.int32).reshape(-1, wanted.shape[1])
        assert len(wanted) > 0
        np.testing.assert_array_equal(got, wanted)


def c_scores(folder, model, features):
    """The head alone: scores, class and confidence for rows of features."""
    driver = """
    #include <stdio.h>
    #include "har.c"

    int main(void)
    {
        static har_state state;
        while (fread(state.features, sizeof state.features, 1, stdin)) {
            score(state.features, state.scores);
            const int32_t said[] = {best_class(state.scores), har_confidence(&state)};
            fwrite(state.scores, sizeof state.scores, 1, stdout);
            fwrite(said, sizeof said, 1, stdout);
        }
        return 0;
    }
    """
    program = compile_c(folder, emit_c(model, "har") | {"main.c": driver}, ["main.c"])
    return np.frombuffer(program(features.astype(np.int32).tobytes()), np.int32).reshape(len(features), -1)
