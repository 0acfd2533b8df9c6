"""The instructions and the stack that the emulator counts for a model on its own."""

import subprocess

import numpy as np
import pytest

from imuforge.emulation import emulator_client
from imuforge.recordings.counts import Run
from imuforge.toolchain import footprint
from imuforge.toolchain.elf import Elf
from imuforge_codegen.c import emit_c
from support import built, made_up, refined

pytestmark = pytest.mark.slow


def cost(model):
    counts = made_up.hard_counts(model.inputs.window, len(model.inputs.channels))
    return emulator_client.measure_cost(model, [Run("r", None, None, 0, 25, counts)])


def test_two_stages_pay_for_a_change_of_group_only_where_there_is_one():
    model = refined.model("stages", window=48)
    hop = refined.counts(model.inputs)[-4:]
    first, steady = (
        emulator_client.measure_cost(model, [Run("r", None, None, 0, 25, np.tile(hop, (hops, 1)))])
        for hops in (12, 200)
    )
    assert steady.instructions < 0.9 * first.instructions


def test_the_stack_that_is_reported_is_the_stack_that_is_used():
    model = built.model()
    analysed = Elf(footprint.compile_alone(model).objects["har.c"]).stack_bytes()
    assert analysed - 16 <= cost(model).stack <= analysed


def test_the_meter_counts_exactly_the_instructions_of_one_hop(monkeypatch):
    model = built.model(built.inputs(20, 5))
    plain = cost(model).instructions

    def padded(model, name):
        sources = emit_c(model, name)
        detour = """
        __attribute__((naked)) int har_push(har_state *state, const int16_t *frame)
        {
            __asm__("push {lr}; nop; nop; nop; bl real_push; pop {pc}");
        }
        """
        sources["har.c"] = sources["har.c"].replace("int har_push(", "int real_push(") + detour
        return sources

    monkeypatch.setattr(footprint, "emit_c", padded)
    assert cost(model).instructions == plain + 5 * 6


def test_the_meter_counts_the_same_where_it_cannot_find_unicorns_own_count(monkeypatch):
    model = built.model(built.inputs(8, 4))
    native = cost(model)
    program = """
from imuforge.emulation.emulator import __main__, instruction_counter
assert instruction_counter._count_offset() is not None
instruction_counter._count_offset = lambda: None
__main__.main()
"""
    start, hooked = subprocess.Popen, []

    def with_python_hook(command, **options):
        if command[-1] == "imuforge.emulation.emulator":
            command = [*command[:-2], "-c", program]
            hooked.append(command)
        return start(command, **options)

    monkeypatch.setattr(subprocess, "Popen", with_python_hook)
    assert cost(model) == native
    assert hooked
