"""The generated enrolment API, in C and MicroPython: the host's bits, and a record that survives a power cut."""

import zlib

import pytest

from imuforge_codegen import class_means, reference
from imuforge_codegen.c import emit_c
from imuforge_codegen.class_means import enrolment_bytes
from support import generated_python, host_c, micropython, refined
from support.paths import FIXTURES

OK, NO_SUCH_CLASS, TOO_LITTLE, NOTHING_STORED, OTHER_MODEL, WRITE_FAILED = range(6)

# Both drivers run a script of (letter, number) pairs, and write each result as a byte.
C_DRIVER = """
#include <stdio.h>
#include <string.h>
#include "har.h"

static uint32_t slots[2][HAR_ENROL_WORDS];
static int power = -1; /* steps until it fails; the last is half done */

static uint32_t get(int slot, int word) { return slots[slot][word]; }
static void erase(int slot) { if (power) memset(slots[slot], 0xFF, --power ? sizeof *slots : 6); }
static void put(int slot, int word, uint32_t value) { if (power) slots[slot][word] &= value | (--power ? 0 : ~0xFFu); }

int main(void)
{
    static har_state state;
    const har_storage storage = {get, erase, put};
    int16_t frame[HAR_CHANNELS];
    FILE *counts = fopen("counts", "rb"), *stored = fopen("stored", "rb"), *script = fopen("script", "rb");
    if (!fread(slots, sizeof slots, 1, stored)) return 1;
    for (int op, n; (op = getc(script)) != EOF && (n = getc(script)) != EOF;) {
        if (op == 'i') har_init(&state);
        if (op == 'r') har_restart(&state);
        if (op == 'b') putchar(har_enrol_begin(&state, n));
        if (op == 'n') putchar(har_enrol_windows(&state) & 255);
        if (op == 'e') putchar(har_enrol_end(&state));
        if (op == 'x') har_enrol_cancel(&state);
        if (op == 'c') har_enrol_clear(&state);
        if (op == 's') power = n ? n : -1, putchar(har_enrol_save(&state, &storage));
        if (op == 'l') putchar(har_enrol_load(&state, &storage));
        if (op == 'w') fwrite(state.wearer, sizeof state.wearer, 1, stdout);
        if (op == 'd') fwrite(slots[n], sizeof *slots, 1, stdout);
        for (int i = 0; op == 'p' && i < n * HAR_HOP && fread(frame, sizeof frame, 1, counts); i++)
            har_push(&state, frame);
    }
    return fclose(counts) | fclose(stored) | fclose(script);
}
"""

PYTHON_DRIVER = """
import har, sys
from array import array

class Storage:
    def read(self, slot):
        return slots[slot]

    def write(self, slot, data):
        slots[slot] = bytes(data[: 4 * n - 3] if n else data)

frame, counts, stored = array("h", bytes(2 * har.CHANNELS)), open("counts", "rb"), open("stored", "rb")
slots, script = [stored.read(4 * har.ENROL_WORDS) for _ in "01"], open("script", "rb").read()
for at in range(0, len(script), 2):
    op, n = chr(script[at]), script[at + 1]
    if op == "i":
        model = har.Model()
    for _ in range(n * har.HOP * (op == "p")):
        counts.readinto(frame)
        model.push(frame)
    said = {
        "r": model.reset, "n": lambda: model.enrol_windows() & 255, "e": model.enrol_end, "x": model.enrol_cancel,
        "c": model.enrol_clear, "b": lambda: model.enrol_begin(n), "w": lambda: model.wearer, "d": lambda: slots[n],
        "s": lambda: model.enrol_save(Storage()), "l": lambda: model.enrol_load(Storage()),
    }.get(op, lambda: None)()
    if said is not None:
        sys.stdout.buffer.write(bytes([said]) if isinstance(said, int) else said)
"""

MODEL = refined.model(on_device=True, smooth=True)
COUNTS = refined.counts(MODEL.inputs).repeat(2, axis=0)
WORDS = class_means.record_words(MODEL)
BLANK = b"\xff" * 4 * WORDS


@pytest.fixture(scope="module", params=["c", "micropython"])
def device(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("enrolment")
    (folder / "counts").write_bytes(COUNTS.tobytes())
    if request.param == "c":
        program = host_c.compile_c(folder, emit_c(MODEL, "har") | {"main.c": C_DRIVER})
    else:
        generated_python.write_module(folder, MODEL)

        def program():
            return micropython.run(folder, PYTHON_DRIVER, 64, "1m")

    def run(script, stored=BLANK * 2):
        steps = (bytes([ord(step[0]), int(step[1:] or 0)]) for step in f"i {script}".split())
        (folder / "script").write_bytes(b"".join(steps))
        (folder / "stored").write_bytes(stored)
        return program()

    return run


def enrolled(index, *hops, model=MODEL):
    """The host's model after enrolling a class on these stretches, each given by its first hop and its end."""
    runs = [COUNTS[4 * start : 4 * end] for start, end in hops]
    return class_means.with_class_mean(model, index, reference.compute_features(model.inputs, model.features, runs))


def record(model, sequence, mark=class_means.RECORD_MARK):
    body = b"".join(n.to_bytes(4, "little") for n in (model.general_hash, sequence)) + enrolment_bytes(model)
    return mark + body + zlib.crc32(body).to_bytes(4, "little")


@pytest.mark.slow
def test_class_means_give_the_hosts_bits_over_gaps_and_beyond_255_windows(device):
    expected = enrolled(5, (21, 321), model=enrolled(1, (5, 14), (14, 21)))
    assert device("p5 b1 p9 r p7 n e b5 p200 p100 e w") == bytes([OK, 12, OK, OK, OK]) + enrolment_bytes(expected)
    assert class_means.with_enrolment_bytes(MODEL, enrolment_bytes(expected)) == expected


def test_a_class_that_fails_to_enrol_leaves_the_enrolment(device):
    said = device("b1 p9 e  b1 p3 e  b7  b1 p9 x e  p9 e w  c w")
    codes = [OK, OK, OK, TOO_LITTLE, NO_SUCH_CLASS, OK, TOO_LITTLE, TOO_LITTLE]
    assert said == bytes(codes) + enrolment_bytes(enrolled(1, (0, 9))) + enrolment_bytes(MODEL)


def test_saves_take_turns_in_the_slots_and_the_newest_is_loaded(device):
    one = enrolled(1, (0, 9))
    two = enrolled(2, (9, 18), model=one)
    said = device("l b1 p9 e s b2 p9 e s d0 d1 s d0 i l w")
    records = record(one, 1) + record(two, 2) + bytes([OK]) + record(two, 3)
    assert said == bytes([NOTHING_STORED, *[OK] * 6]) + records + bytes([OK]) + enrolment_bytes(two)


@pytest.mark.slow
def test_a_power_cut_at_each_step_of_a_save_leaves_the_old_or_the_new(device):
    older, old = enrolled(4, (30, 40)), enrolled(3, (50, 60))
    new, outcomes = enrolled(1, (0, 9), model=old), []
    for cut in range(1, WORDS + 3):
        said = device(f"l b1 p9 e s{cut} i l w", record(old, 8) + record(older, 7))
        assert said[3:] in (bytes([WRITE_FAILED, OK]) + enrolment_bytes(old), bytes([OK, OK]) + enrolment_bytes(new))
        outcomes.append(said[3])
    assert outcomes[0] == WRITE_FAILED and outcomes[-1] == OK


def test_what_is_not_this_models_sound_record_is_refused(device):
    mine, other = enrolled(1, (0, 9)), enrolled(2, (0, 9), model=MODEL.replace(smoothing=None))
    damaged = bytearray(record(other.replace(smoothing=MODEL.smoothing), 2))
    damaged[40] ^= 4
    for stored, code in ((record(other, 1), OTHER_MODEL), (damaged, NOTHING_STORED)):
        assert device("b1 p9 e l w", BLANK + stored) == bytes([OK, OK, code]) + enrolment_bytes(mine)
    assert device("l w", record(mine, 1) + damaged) == bytes([OK]) + enrolment_bytes(mine)


def test_a_record_of_version_1_still_loads(device):
    stored = bytes.fromhex((FIXTURES / "enrolment-v1.hex").read_text())
    assert device("l w", BLANK + stored) == bytes([OK]) + enrolment_bytes(enrolled(1, (0, 9)))
