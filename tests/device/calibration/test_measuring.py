"""The guided run, on made-up handling: what it finds, what it says, and what it refuses."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from benchmarks.handling import Handling, calibrated

import imuforge
from imuforge.device.calibration import axes, hard_iron, sides
from imuforge.device.calibration.readings import PoorRunError, Readings
from imuforge.hardware.boards import load_board
from support.fake_device import Listener

OFFSETS = {"acc": (0.06, -0.04, 0.15), "gyro": (-12.0, 3.0, 0.5), "mag": (-210.0, 30.0, 75.0)}
GOOD = Handling(OFFSETS)
LANDMARKS = load_board("m5stickc-plus").imu[0].landmarks


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(sides, "PATIENCE_S", 20)
    monkeypatch.setattr(hard_iron, "PATIENCE_S", 30)


@cache
def good():
    return GOOD.readings()


def run(readings, landmarks=None):
    listener = Listener()
    return calibrated(readings, listener, landmarks), listener.told


def only(readings, *kinds):
    return {kind: readings[kind] for kind in kinds}


@pytest.mark.parametrize("seed", range(2))
def test_it_finds_the_offsets_from_sides_that_are_not_level(seed):
    found, told = run(replace(GOOD, seed=seed, tilt_deg=12).readings())
    for kind, tolerance in (("acc", 0.003), ("gyro", 0.1), ("mag", 0.7)):
        assert found.offsets[kind] == pytest.approx(OFFSETS[kind], abs=tolerance)
    assert found.checked == set(OFFSETS)
    assert (found.field_ut, found.dip_deg) == pytest.approx((48.3, 65.6), abs=2)
    assert [line[-2:] for line in told if "Got" in line] == ["+z", "-z", "+y", "-y", "+x", "-x"]


def test_it_asks_for_sides_by_the_landmarks_of_the_boards_file():
    readings = replace(GOOD, sides=(3, -3, -2, 2, 1, -1), tumble_s=0).readings()
    found, told = run(only(readings, "acc"), LANDMARKS)
    assert found.checked == {"acc"}
    assert [line.partition("up: ")[2] for line in told if "up: " in line] == list(LANDMARKS.values())


def test_a_turn_of_the_whole_board_renames_its_landmarks(tmp_path):
    (tmp_path / "turned.toml").write_text('base = "m5stickc-plus"\naxes = "y,-x,z"')
    expected = {"z": LANDMARKS["z"], "-x": LANDMARKS["-y"], "-y": LANDMARKS["x"]}
    assert load_board(tmp_path / "turned.toml").imu[0].landmarks == expected


def test_sides_that_the_file_does_not_know_come_in_any_order_and_are_not_called_checked():
    readings = replace(GOOD, sides=(3, -3, -1, 1, 2, -2), tumble_s=0).readings()
    assert run(only(readings, "acc"), {"z": "the chip"})[0].checked == set()


def test_a_pause_on_the_wrong_side_is_pointed_out_and_not_held_against_the_axes():
    found, told = run(only(replace(GOOD, sides=(3, -3, 1, 2, 3, -2, 1, -1), tumble_s=0).readings(), "acc"))
    assert found.checked == {"acc"} and any("reads as +x up, not +y" in line for line in told)


def test_a_gyroscope_alone_needs_only_to_lie_still():
    found, told = run(only(good(), "gyro"))
    assert found.offsets["gyro"] == pytest.approx(OFFSETS["gyro"], abs=0.1)
    assert (found.checked, told) == (set(), ["Lay it down and let go", "  Got it"])


def test_wrong_axes_are_refused_with_those_that_mend_them():
    read = replace(GOOD, hold_s=9, tumble_s=0).readings()["acc"][:, [1, 2, 0]] * [-1, 1, -1]
    with pytest.raises(PoorRunError, match=r'\+z axis\) reads as \+y, not \+z.*"-z,-x,y" in place of "x,y,z"'):
        run({"acc": read})
    assert run({"acc": read[:, [2, 0, 1]] * [-1, -1, 1]})[0].checked == {"acc"}


def turning(readings, kind, degrees_a_second):
    """The first side is on a turntable."""
    return readings | {kind: readings[kind] + np.outer(np.arange(len(readings[kind])) < 90, [0, 0, degrees_a_second])}


def noisy(rows, size):
    return rows + np.random.default_rng(0).normal(0, size, rows.shape)


def flat_circle(rows):
    angles = np.arange(len(rows)) / 10
    return noisy(np.column_stack([20 * np.cos(angles), 20 * np.sin(angles), 0 * angles - 44]), 0.5)


POOR = {
    "is still moving": lambda r: {"acc": noisy(r["acc"], 0.05)},
    "more than 25 degrees off any side": lambda r: {"acc": 0 * r["acc"] + [0, 0.7, 0.7]},
    r"lies with \+z up, and not on the side asked for": lambda r: {"acc": r["acc"][:60]},
    "reads 1.9. g at rest": lambda r: {"acc": 2 * (r["acc"] - OFFSETS["acc"]) / 0.99},
    "accelerometer's y reads 0.[78]. g for each g": lambda r: {"acc": r["acc"] * [1, 0.8, 1]},
    "off by 0.35 g": lambda r: {"acc": r["acc"] + [0, 0, 0.2]},
    "reads 62 deg/s at rest": lambda r: {"gyro": r["gyro"] - [50, 0, 0]},
    "differs by [45].. deg/s": lambda r: turning(only(r, "acc", "gyro"), "gyro", 5),
    "mirror the part": lambda r: {"acc": r["acc"], "gyro": -r["gyro"]},
    'magnetometer at 0x68 the axes "-y,x,z"': lambda r: r | {"mag": r["mag"][:, [1, 0, 2]] * [1, -1, 1]},
    "hardly changed": lambda r: {"mag": noisy(0 * r["mag"], 0.6)},
    "faced only": lambda r: {"mag": flat_circle(r["mag"])},
    "strength varied": lambda r: {"mag": r["mag"] + np.outer(np.sin(np.arange(len(r["mag"])) / 40), [25, 0, 0])},
    "the field is 14. uT": lambda r: {"mag": 3 * r["mag"][750:]},
    "end of its range": lambda r: {"mag": r["mag"] + [0, 970, 0]},
}


@pytest.mark.parametrize("reason", POOR)
def test_a_poor_run_is_refused_with_its_reason(reason):
    with pytest.raises(PoorRunError, match=f"{reason}.*nothing was stored; |nothing was stored; .*{reason}"):
        run(POOR[reason](good()))


def test_axes_that_the_motion_does_not_show_are_neither_confirmed_nor_refused():
    still = {kind: noisy(np.tile(rows[:1] - OFFSETS[kind], (500, 1)), 0.01) for kind, rows in good().items()}
    readings = Readings(25, np.arange(500) / 25, still)
    assert axes.gyroscope_axes(readings) is None and axes.magnetometer_axes(readings)[0] is None


def readings_of(recording, position):
    units = {"acc": 1 / 9.80665, "gyro": 180 / np.pi, "mag": 1}
    own = {
        each.kind: units[each.kind] * recording.axes(each) for each in recording.sensors if each.position == position
    }
    return Readings(recording.rate_hz, np.arange(len(own["acc"])) / recording.rate_hz, own)


def test_a_real_gyroscope_is_found_in_line_and_out_of_line_once_it_is_mirrored(public_data):
    (recording,) = imuforge.read_recordings(public_data("loggers/x-imu3.csv"))
    real = readings_of(recording, recording.sensors[0].position)
    mirrored = replace(real, axes=real.axes | {"gyro": -real.axes["gyro"]})
    assert (axes.gyroscope_axes(real), axes.gyroscope_axes(mirrored)) == ((1, 2, 3), (-1, -2, -3))


@pytest.mark.slow
def test_no_real_exercise_however_unlike_a_calibration_has_sound_axes_refused(public_data):
    verdicts = set()
    for recording in imuforge.read_recordings(public_data("dsa"), subjects=["p2"]):
        real = readings_of(recording, "RA").since(recording.duration_s - 60)
        verdicts |= {axes.gyroscope_axes(real), axes.magnetometer_axes(real)[0]}
    assert verdicts == {None, (1, 2, 3)}
