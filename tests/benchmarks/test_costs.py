"""The generated C stays as small and quick as recorded, and equal to the reference, on each core."""

import numpy as np
import pytest
from benchmarks.peers import guard, ours
from benchmarks.peers.building import CORES, Program, build
from benchmarks.peers.cache import ROOT
from benchmarks.peers.running import WrongResultError, by_symbol, run_function

import imuforge
from imuforge_codegen.c import emit_c
from support import made_up

SMALL = guard.MODELS[0]

WASTE = """
int har_push(har_state *state, const int16_t *frame)
{
    static const volatile char ballast[400] = {1};
    volatile char room[200];
    for (int i = 0; i < 200; i++) {
        room[i] = ballast[i];
    }
    return real_push(state, frame) + room[199];
}
"""

# The second instruction of the IT block is skipped, and still counts.
KNOWN = """
__attribute__((naked)) int known(void)
{
    __asm__("push {r4, lr}; movs r0, #10; 1: subs r0, #1; bne 1b; ite eq; moveq r0, #7; movne r0, #9; pop {r4, pc}");
}
"""


def edit_c(monkeypatch, edit):
    def edited(model, name):
        files = emit_c(model, name)
        return files | {"har.c": edit(files["har.c"])}

    monkeypatch.setattr(ours, "emit_c", edited)


@pytest.mark.slow
@pytest.mark.parametrize("core", CORES)
@pytest.mark.parametrize("file", guard.MODELS)
def test_costs_have_not_grown(file, core):
    grown = guard.grown(guard.measure(file, core), guard.recorded(file, core))
    assert not grown, f"{'; '.join(grown)}. If that is meant, run `make costs`."


@pytest.mark.slow
def test_the_guard_notices_each_cost_growing(monkeypatch):
    before = guard.measure(SMALL, "cortex-m0")
    edit_c(monkeypatch, lambda code: code.replace("int har_push(", "static int real_push(") + WASTE)
    grown = guard.grown(guard.measure(SMALL, "cortex-m0"), before)
    assert [line.split()[0] for line in grown] == ["flash", "ram", "instructions", "worst"]
    assert not guard.grown({"flash": 1030}, {"flash": 1000}) and guard.grown({"flash": 1031}, {"flash": 1000})


def test_the_guard_notices_a_score_that_is_off_by_one(monkeypatch):
    off = "int har_push(har_state *s, const int16_t *f) { int c = real_push(s, f); s->scores[3] += c >= 0; return c; }"
    edit_c(monkeypatch, lambda code: code.replace("int har_push(", "static int real_push(") + off)
    with pytest.raises(WrongResultError, match="scores on rv32imc"):
        guard.measure(SMALL, "rv32imc")


def test_a_function_of_known_cost_is_measured_exactly():
    elf = build(Program({"known.c": KNOWN}, ["known.c"], ["known"]), "zig", "cortex-m4f")
    found = run_function(elf, "cortex-m4f", np.zeros((1, 1)))
    assert (found.returned.tolist(), found.cost.flash, found.cost.ram, found.cost.instructions) == ([7], 16, 8, 26)


@pytest.mark.slow
def test_the_parts_agree_with_the_whole_and_the_whole_with_a_budget():
    model = imuforge.load_model(ROOT / "tests/fixtures" / SMALL)
    stretches = [made_up.hard_counts(100, 9)[-250:]]
    found = ours.pipeline(model, "zig", "cortex-m0", stretches, profile=True)
    parts = by_symbol(ours.build_pipeline(model, "zig", "cortex-m0"), found.profile)
    assert round(sum(count for _, count in parts.values())) == found.cost.instructions
    assert ours.classifier(model, "zig", "cortex-m0", stretches).instructions < found.cost.instructions
    budgeted = imuforge.footprint(model)
    assert found.cost.flash == budgeted.flash and 0.9 * budgeted.ram < found.cost.ram <= budgeted.ram
