"""The check of how a sensor sits gives the same bits in NumPy, C and MicroPython, and costs nothing uncalled."""

import numpy as np
import pytest

import imuforge
from imuforge import ImuforgeError
from imuforge.device.building.micropython import micropython_files
from imuforge.hardware.boards import load_board
from imuforge.learning.askew import Watch
from imuforge_codegen import model_json
from imuforge_codegen.c import emit_c
from imuforge_codegen.features import Feature
from imuforge_codegen.orientation import Orientation, span_samples
from support import built, host_c, made_up, micropython
from support.generated_python import FORMS, write_module

AWKWARD = '*/ """Knöchel\\'
ORIENTATIONS = (
    Orientation(position=AWKWARD, cosine=90, moving=((0, 0, 127),), still=((-127, 0, 0), (0, 90, -90))),
    Orientation(position="hip", cosine=127, moving=((-73, -73, -74), (73, 73, 74))),
    Orientation(position="wrist", cosine=40, moving=((0, -127, 0),)),
)

C_STREAM = """
#include <stdio.h>
#include <string.h>
#include "har.h"

int main(void)
{
    har_askew_state check;
    int16_t frame[HAR_CHANNELS];
    memset(&check, 0xA5, sizeof check);
    har_askew_init(&check);
    while (fread(frame, sizeof frame, 1, stdin)) {
        putchar(har_askew_push(&check, frame));
        fwrite(check.askew, 1, HAR_ASKEW_POSITIONS, stdout);
    }
    return 0;
}
"""

PYTHON_STREAM = """
import micropython, sys
import har
from array import array

def main():
    har.Askew()
    model, check, frame, said = har.Model(), har.Askew(), array("h", bytes(2 * har.CHANNELS)), bytearray(1)
    source, write = open("counts", "rb"), sys.stdout.buffer.write
    micropython.heap_lock()
    while source.readinto(frame):
        said[0] = check.push(frame)
        write(said)
        write(check.askew)
    micropython.heap_unlock()

main()
"""


def oriented(rate_hz=2):
    shape = built.inputs(8, 4, ("wrist", "unchecked", AWKWARD, "hip"))
    shape = shape.model_copy(update={"rate_millihz": 1000 * rate_hz})
    return built.model(shape, [Feature(kind="mean", signals=(built.X,))]).replace(orientations=ORIENTATIONS)


def poses(model, count):
    """Poses of every size that last a few spans, at rest or in motion, and then the extremes."""
    rng, span = np.random.default_rng(0), span_samples(model.inputs)
    stretches = [
        rng.normal(rng.normal(0, rng.choice([300, 2000, 20000]), 12), rng.choice([0, 400]), (spans * span, 12))
        for spans in rng.integers(1, 9, count)
    ]
    stretches += [np.full((6 * span, 12), extreme) for extreme in (-32768, 32767)]
    return np.vstack([*stretches, made_up.hard_counts(8, 12)]).clip(-32768, 32767).astype(np.int16)


def expected(model, counts):
    """For each sample: how many positions are askew, and then which."""
    span, columns = span_samples(model.inputs), []
    for orientation in model.orientations:
        verdicts = [False, *(askew for askew, _ in Watch(orientation, model.inputs).push(counts))]
        columns.append(np.array(verdicts)[np.arange(1, len(counts) + 1) // span])
    assert np.any(columns) and not np.all(columns)
    return np.column_stack([np.sum(columns, axis=0), *columns])


@pytest.mark.slow
@pytest.mark.parametrize(("rate_hz", "count"), [(2, 600), (3000, 3)])
def test_c_equals_the_reference(tmp_path, rate_hz, count):
    model = oriented(rate_hz)
    counts, sources = poses(model, count), emit_c(model, "har")
    said = host_c.compile_c(tmp_path, sources | {"main.c": C_STREAM}, ["main.c"])(counts.tobytes())
    np.testing.assert_array_equal(np.frombuffer(said, np.uint8).reshape(-1, 4), expected(model, counts))
    assert sources["har.h"].isascii()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("bits", "form", "rate_hz", "count"), [*((*form, 2, 200) for form in FORMS), (32, "plain", 3000, 0)]
)
def test_micropython_equals_the_reference_and_allocates_nothing(tmp_path, bits, form, rate_hz, count):
    model = oriented(rate_hz)
    counts = poses(model, count)
    write_module(tmp_path, model, form)
    (tmp_path / "counts").write_bytes(counts.astype("<i2").tobytes())
    said = micropython.run(tmp_path, PYTHON_STREAM, bits)
    np.testing.assert_array_equal(np.frombuffer(said, np.uint8).reshape(-1, 4), expected(model, counts))


@pytest.mark.slow
def test_the_check_is_c_plus_plus_too_and_links_with_no_library(tmp_path):
    call = """#include "har.h"
    int check(har_askew_state *state, const int16_t *frame);
    int check(har_askew_state *state, const int16_t *frame)
    {
        if (!frame[0]) har_askew_init(state);
        return har_askew_push(state, frame);
    }
    """
    host_c.write_sources(tmp_path, emit_c(oriented(), "har") | {"call.c": call})
    host_c.run([host_c.require("g++"), "-x", "c++", *host_c.WARNINGS, "-c", "call.c"], tmp_path)
    flags = ["-target", "thumb-freestanding-eabi", "-mcpu=cortex_m0", "-Os", "-fno-unwind-tables", *host_c.WARNINGS]
    host_c.zig(tmp_path, "cc", *flags, "-c", "call.c")
    host_c.zig(tmp_path, "ld.lld", "--entry=check", "call.o", "-o", "call.elf")
    assert (tmp_path / "call.elf").exists()


@pytest.mark.slow
def test_uncalled_it_changes_no_hash_source_footprint_or_firmware(model):
    plain, board = model.replace(orientations=()), load_board("esp32")
    assert model.orientations and model.hash == plain.hash
    assert emit_c(model, "har")["har.c"] == emit_c(plain, "har")["har.c"]
    assert "askew" not in emit_c(plain, "har")["har.h"]
    assert imuforge.footprint(model) == imuforge.footprint(plain)
    assert micropython_files(model, board) == micropython_files(plain, board)


@pytest.mark.parametrize(
    ("sound", "damaged", "cause"),
    [
        ("[0, 0, 127]", "[0, 0, 12]", "length"),
        ('"cosine": 90', '"cosine": 900', "cosine"),
        ('"hip", "cosine"', '"knee", "cosine"', "no accelerometer"),
        ('"hip", "cosine"', '"wrist", "cosine"', "two orientations"),
        ('"cosine": 40', '"cosine": 40, "patterns": [[1, 2]]', "12 numbers"),
    ],
)
def test_the_file_keeps_it_and_damage_is_refused(sound, damaged, cause):
    text = model_json.dumps(oriented())
    assert model_json.loads(text.encode(), "model.json") == oriented()
    with pytest.raises(ImuforgeError, match=f"damaged.*{cause}"):
        model_json.loads(text.replace(sound, damaged).encode(), "model.json")
