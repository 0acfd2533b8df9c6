"""`--board`: the sensors, rate and memory that training keeps to."""

from dataclasses import replace

import pytest

import imuforge
from imuforge import BudgetError, ImuforgeError, Sensor, TrainOptions
from imuforge.cli.main import main
from imuforge.device.building.image import build_to_fit
from imuforge.hardware.boards import load_board
from imuforge.hardware.errors import TooBigError
from imuforge.learning.placement import search
from imuforge.report.train_flags import train_flags
from support import made_up
from support.fake_device import Listener
from support.paths import ROOT

TWO_IMUS = ROOT / "hardware/examples/two-imus.toml"
BODY = made_up.body({"LL.acc": ["kick"], "LL.gyro": ["kick"], "LA.acc": ["wave"], "T.acc": []}, seconds=8)


def options(board, **more):
    return TrainOptions(board=board, model="lda", mounting="fixed", window_s=1, hop_s=0.5, jobs=1, **more)


def names(model):
    return [sensor.name for sensor in model.inputs.sensors]


def of_kinds(*kinds, rate_hz=25.0):
    sensors = tuple(Sensor("wrist", kind) for kind in kinds)
    return [replace(each, sensors=sensors) for each in made_up.study(seconds=6, rate_hz=rate_hz)]


@pytest.mark.slow
def test_it_leaves_out_what_the_board_lacks_and_is_otherwise_the_same_model():
    data, listener = of_kinds("acc", "mag"), Listener()
    model = imuforge.train(data, options("esp32", sensors=["wrist"]), reporter=listener)
    assert "left out wrist.mag, which esp32 cannot measure" in listener.warned
    assert model == imuforge.train(data, options(None, sensors=["wrist.acc"]))
    assert imuforge.evaluate(data, options("esp32")).sensors == ["wrist.acc"]


@pytest.mark.slow
def test_a_board_whose_imus_have_positions_keeps_to_those(tmp_path):
    (tmp_path / "two.toml").write_text(TWO_IMUS.read_text().replace('"esp32-c3"', '"esp32"'))
    assert names(imuforge.train(BODY, options(tmp_path / "two.toml"))) == ["LL.acc", "LL.gyro", "LA.acc"]


@pytest.mark.slow
def test_the_rate_comes_down_to_what_every_revision_gives_and_only_for_the_sensors_in_use():
    fast, listener = of_kinds("acc", "mag", rate_hz=50.0), Listener()
    assert imuforge.train(fast, options("nano33ble"), reporter=listener).inputs.rate_hz == 30
    assert any("the bmm150 for wrist.mag gives no more" in warning for warning in listener.warned)
    assert imuforge.train(fast, options("nano33ble", sensors=["wrist.acc"])).inputs.rate_hz == 50


@pytest.mark.parametrize(
    ("data", "asked", "reason"),
    [
        (BODY, options("microbit"), "has 1 IMU, too few for LL, LA, T; say where it is worn, as in --sensors LL"),
        (BODY, options("microbit", sensors=["LL.gyro", "LL.acc"]), "microbit has no gyroscope for LL.gyro"),
        (BODY, options(TWO_IMUS, sensors=["T", "LA"]), "two-imus has no IMU for T"),
        (BODY, options("microbit", sensors=["T"], rate_hz=500), "at 500 Hz, as the fxos8700 for T.acc gives only 400"),
        (BODY, options("uno"), "there is no board called 'uno'"),
        (of_kinds("linacc", "mag"), options("esp32"), "without gravity.*give recordings with gravity"),
    ],
)
@pytest.mark.parametrize("function", [imuforge.train, imuforge.evaluate])
def test_what_the_board_cannot_do_is_refused(function, data, asked, reason):
    with pytest.raises(ImuforgeError, match=reason):
        function(data, asked)


@pytest.mark.slow
@pytest.mark.parametrize("function", [imuforge.train, imuforge.evaluate])
def test_with_no_board_linacc_is_said_to_run_on_none(function):
    for kind in ("linacc", "acc"):
        listener = Listener()
        function(of_kinds(kind, "gyro"), options(None, sensors=[f"wrist.{kind}"]), reporter=listener)
        assert any("no board can run" in warning for warning in listener.warned) == (kind == "linacc")


@pytest.mark.slow
@pytest.mark.parametrize("most_in_full", [8, 1], ids=["exhaustive", "greedy"])
def test_select_tries_only_what_the_board_can_measure_at_once(monkeypatch, most_in_full):
    monkeypatch.setattr(search, "MOST_POSITIONS_IN_FULL", most_in_full)
    found = imuforge.select(BODY, options("esp32"), exclude=["gyro"])
    assert {tuple(option.sensors) for option in found.options} == {("LL.acc",), ("LA.acc",), ("T.acc",)}
    assert train_flags(found.train_options)[-2:] == ["--board", "esp32"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("asked", "reason"),
    [
        ({"require": ["gyro"]}, "no gyroscope for LL.gyro; leave that out of --require"),
        ({"require": ["LL", "LA"]}, "too few IMUs for all that is required"),
        ({"rates_hz": [25, 1000]}, "cannot sample at 1000 Hz"),
    ],
)
def test_select_refuses_what_the_board_cannot_do(asked, reason):
    with pytest.raises(ImuforgeError, match=reason):
        imuforge.select(BODY, options("microbit"), **asked)


@pytest.mark.slow
def test_a_model_that_would_not_fit_is_trained_within_the_room_that_the_firmware_leaves(tmp_path, capsys):
    data, file = made_up.write_tree(tmp_path / "data", BODY), tmp_path / "small.toml"
    usual = imuforge.train(data, options(None, sensors=["LL.acc"]))
    needed = build_to_fit(usual, load_board("microbit")).flash // 8 * 8
    file.write_text(f'base = "microbit"\nflash.size = {needed - 320}')
    with pytest.raises(TooBigError, match=r"train with --flash \d+$"):
        build_to_fit(usual, load_board(file))
    flags = train_flags(options(file, sensors=["LL.acc"]))
    assert main(["train", str(data), *flags, "--jobs", "1", "-o", str(tmp_path / "model.json")]) == 0
    out, err = capsys.readouterr()
    assert "so that its firmware fits small" in err and out.endswith(f"--board {file}\n")
    assert build_to_fit(imuforge.load_model(tmp_path / "model.json"), load_board(file)).flash <= needed - 320

    file.write_text(f'base = "microbit"\nflash.size = {(needed - imuforge.footprint(usual).flash + 200) // 8 * 8}')
    with pytest.raises(BudgetError, match="small has too little memory: no model fits"):
        imuforge.train(data, options(file, sensors=["LL.acc"]))
