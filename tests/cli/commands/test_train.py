"""`train`: its options, its budgets and the command that it suggests."""

import json

import pytest

import imuforge
from imuforge.cli.commands import train
from support import built


@pytest.mark.slow
def test_train_passes_on_every_option(run, project):
    flags = "--sensors wrist.gyro --model forest --window 2 --hop 0.5 --rate 20 --subjects p1,p3 --seed 7"
    assert run(f"train data -o new.json {flags}").status == 0
    options = imuforge.TrainOptions(
        sensors=["wrist.gyro"], model="forest", window_s=2, hop_s=0.5, rate_hz=20, subjects=["p1", "p3"], seed=7
    )
    assert imuforge.load_model("new.json") == imuforge.train("data", options)


@pytest.mark.slow
def test_a_budget_that_nothing_fits_exits_1_and_names_one_that_does(run, project):
    done = run("train data -o new.json --flash 100 --ram 4K --json")
    (message,) = done.err.splitlines()
    assert done.status == 1 and not (project / "new.json").exists()
    flash = json.loads(done.out)["smallest"]["flash"]
    assert message.endswith(f"give at least --flash {flash} --ram 4096")
    assert json.loads(run(f"train data -o new.json --flash {flash} --ram 4096 --json").out)["flash"] <= flash


@pytest.mark.slow
def test_the_board_that_train_suggests_has_room_for_the_model(run):
    imuforge.save_model(large := built.model(shape := built.inputs(2000, 2000), built.every_feature(shape)), "big.json")
    assert run("build big.json --board microbit -o out").status == 2
    board = train.screen(large, imuforge.footprint(large), "big.json", ["data"]).split()[-1]
    assert run(f"build big.json --board {board} -o out").status == 0
