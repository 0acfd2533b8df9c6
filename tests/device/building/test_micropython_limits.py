"""The limits of MicroPython boards: the estimates against real tools, and the refusal of what will not fit."""

import ast
import re
import subprocess

import numpy as np
import pytest

import imuforge
from imuforge.device.building.micropython import micropython_files
from imuforge.device.building.micropython_limits import Load
from imuforge.device.building.recorder import recorder_frames
from imuforge.hardware.boards import load_board
from imuforge.hardware.errors import TooBigError
from imuforge_codegen.heads import TreeHead
from support import built, micropython

NANO, ESP32 = load_board("nano33ble"), load_board("esp32")

# Makes all that the firmware keeps, in its order, around hardware that takes any call.
START = """
import gc, sys
gc.threshold(8192)
class Anything:
    OUT = 0
    def __init__(self, *arguments, **options): pass
Anything.I2C = Anything.Pin = Anything.Timer = sys.modules["machine"] = Anything
import imuforge_app, har
model = har.Model()
import imuforge_loop, imuforge_sampler
kept = imuforge_loop.Loop(imuforge_app.Console(), har, model), imuforge_sampler.Sampler()
"""


def noisy_tree(splits):
    """A tree whose thresholds do not compress."""
    model, thresholds = built.ladder(splits), np.random.default_rng(0).integers(-30_000, 30_000, splits).tolist()
    rows = tuple((0, at, *row[2:]) for at, row in zip(thresholds, model.head.splits, strict=True))
    return model.replace(head=TreeHead(type="trees", roots=(0,), splits=rows, leaves=model.head.leaves))


def own_board(tmp_path, base, keys):
    (tmp_path / "mine.toml").write_text(f'base = "{base}"\n{keys}\n')
    return tmp_path / "mine.toml"


@pytest.mark.slow
@pytest.mark.parametrize(
    "task", [recorder_frames(ESP32, None), built.model(), built.ladder(3000)], ids=["recorder", "features", "tables"]
)
def test_a_32_bit_interpreter_starts_in_the_estimated_heap_and_not_in_two_thirds_of_it(tmp_path, task):
    files, used = micropython_files(task, ESP32)
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    micropython.run(tmp_path, START, 32, heap=str(used.ram))
    starved = micropython.attempt(tmp_path, START, 32, heap=str(used.ram * 2 // 3))
    assert b"MemoryError" in starved.stdout + starved.stderr


@pytest.mark.parametrize(("board", "architecture"), [(ESP32, "xtensawin"), (NANO, "armv7emsp")], ids=["esp32", "nrf"])
def test_the_estimate_of_vipers_code_is_a_little_over_what_mpy_cross_makes(tmp_path, board, architecture):
    sources = micropython_files(model := built.model(), board)[0]
    pieces = ast.literal_eval(ast.parse(sources["har.py"]).body[-1].value)
    kernels = "".join(piece for piece in pieces if "self" not in piece)
    (tmp_path / "kernels.py").write_text(kernels.replace("def ", "@micropython.viper\ndef "))
    mpy_cross = micropython.program("mpy-cross", "PyPI's mpy-cross")
    subprocess.run([mpy_cross, f"-march={architecture}", "kernels.py"], cwd=tmp_path, check=True)
    assert 1 <= Load.of(model, sources).machine_code(board) / (tmp_path / "kernels.mpy").stat().st_size < 1.15


@pytest.mark.slow
@pytest.mark.parametrize(
    ("base", "keys", "short"),
    [
        ("nano33ble", "file_system = 40_960", "file system, even packed, and the board has 40,960"),
        ("esp32", "", "heap, by estimate, and the board has 114,688"),
    ],
    ids=["file system", "heap"],
)
def test_a_model_too_big_is_refused_with_both_sizes_and_a_budget_within_which_it_fits(tmp_path, base, keys, short):
    board = own_board(tmp_path, base, keys)
    with pytest.raises(TooBigError, match=rf"needs [\d,]+ bytes of {short}; train with --flash \d+$") as refused:
        imuforge.build(noisy_tree(6000), board, tmp_path / "out")
    assert str(refused.value).endswith(str(refused.value.flash)) and not (tmp_path / "out").exists()
    smaller = noisy_tree(refused.value.flash // 8)  # the bytes of a split in C, were there nothing else
    assert imuforge.flash(smaller, board, dry_run=True).commands


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "keys", "refusal"),
    [
        (built.ladder(3), "viper_memory = 3000", r"viper code, by estimate, and the board has 3,000; .* --flash \d+$"),
        (built.model(built.inputs(4096, 1024)), "[ram]\nsize = 140_000", r"has 140,000; .* --ram \d+$"),
        (None, "file_system = 16_384", "the recorder is too big for mine: .* has 16,384; check that size"),
        (built.ladder(3), "[ram]\nsize = 20_000", "even the least model is too big for mine"),
    ],
    ids=["viper", "samples", "recorder", "hopeless"],
)
def test_a_dry_run_refuses_with_the_remedy_that_suits(tmp_path, model, keys, refusal):
    with pytest.raises(TooBigError) as refused:
        imuforge.flash(model, own_board(tmp_path, "esp32", keys), dry_run=True)
    assert re.search(refusal, str(refused.value))
