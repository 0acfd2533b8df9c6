"""Bare-metal images: that they are reproducible, and that one too big or damaged is refused."""

import pytest
from intelhex import IntelHex

import imuforge
from imuforge import ImuforgeError
from imuforge.device.building import bare_metal
from imuforge.toolchain import compiler
from imuforge.toolchain.elf import Elf
from support import built, rigs


@pytest.mark.slow
def test_a_build_is_reproducible_and_its_hex_is_its_elf(tmp_path, model, fresh_builds):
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


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "memory", "available"),
    [(built.model(built.inputs(4096, 1024)), "RAM", "16,384"), (built.ladder(32767, 32767), "flash", "262,144")],
    ids=["RAM", "flash"],
)
def test_a_model_too_big_for_the_board_is_refused_with_both_sizes(tmp_path, model, memory, available):
    with pytest.raises(ImuforgeError, match=rf"needs [\d,]+ bytes of {memory} and the board has {available}"):
        imuforge.build(model, "microbit", tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("cut", [0, 30, 1000])
def test_a_damaged_image_is_refused(tmp_path, model, cut):
    (tmp_path / "image.elf").write_bytes(rigs.firmware(model)[:cut])
    with pytest.raises(ImuforgeError, match="not a sound ELF"):
        bare_metal.read_image(tmp_path / "image.elf", rigs.MICROBIT)
