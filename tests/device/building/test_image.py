import subprocess

import numpy as np
import pytest
from intelhex import IntelHex

import imuforge
from imuforge import ImuforgeError
from imuforge.device.building import bare_metal
from imuforge.emulation import launch
from imuforge.recordings.counts import Run
from imuforge.toolchain import compiler, footprint
from imuforge.toolchain.elf import Elf
from imuforge_codegen.c import emit_c
from support import built, made_up, refined, rigs


def cost(model):
    counts = made_up.hard_counts(model.inputs.window, len(model.inputs.channels))
    return launch.measure_cost(model, [Run("r", None, None, 0, 25, counts)])


def test_two_stages_pay_for_a_change_of_group_only_where_there_is_one():
    model = refined.model("stages", window=48)
    hop = refined.counts(model.inputs)[-4:]
    first, steady = (
        launch.measure_cost(model, [Run("r", None, None, 0, 25, np.tile(hop, (hops, 1)))]) for hops in (12, 200)
    )
    assert steady.instructions < 0.9 * first.instructions


def test_a_build_is_reproducible_and_its_hex_is_its_elf(tmp_path, model):
    first = imuforge.build(model, "microbit", tmp_path / "a")
    compiler._compile.cache_clear()
    second = imuforge.build(model, "microbit", tmp_path / "b")
    assert first.elf.read_bytes() == second.elf.read_bytes()
    written = IntelHex(str(first.hex))
    segments = Elf(first.elf.read_bytes()).flash_contents()
    assert {address: written.gets(address, len(content)) for address, content in segments.items()} == segments
    assert len(written) == sum(map(len, segments.values()))
    assert len(written) == first.flash > imuforge.footprint(model).flash
    assert int.from_bytes(written.gets(0, 4), "little") == 0x2000_4000


@pytest.mark.parametrize(
    ("model", "memory", "available"),
    [(built.model(built.inputs(4096, 1024)), "RAM", "16,384"), (built.ladder(32767, 32767), "flash", "262,144")],
    ids=["RAM", "flash"],
)
def test_a_model_too_big_for_the_board_is_refused_with_both_sizes(tmp_path, model, memory, available):
    with pytest.raises(ImuforgeError, match=rf"needs [\d,]+ bytes of {memory} and the board has {available}"):
        imuforge.build(model, "microbit", tmp_path)
    assert not list(tmp_path.iterdir())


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
from imuforge.device.virtual import __main__, counter
assert counter._place_of_count() is not None
counter._place_of_count = lambda: None
__main__.main()
"""
    start = subprocess.Popen

    def with_python_hook(command, **options):
        return start([*command[:-2], "-c", program] if command[-1] == launch.__package__ else command, **options)

    monkeypatch.setattr(subprocess, "Popen", with_python_hook)
    assert cost(model) == native


@pytest.mark.parametrize("cut", [0, 30, 1000])
def test_a_damaged_image_is_refused(tmp_path, model, cut):
    (tmp_path / "image.elf").write_bytes(rigs.firmware(model)[:cut])
    with pytest.raises(ImuforgeError, match="not a sound ELF"):
        bare_metal.read_image(tmp_path / "image.elf", rigs.MICROBIT)
