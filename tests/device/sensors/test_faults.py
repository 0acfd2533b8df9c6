"""What the drivers say of absent sensors and a failing bus, and that starting again mends it."""

import numpy as np
import pytest

from imuforge.emulation.i2c import Bus
from imuforge.emulation.scenario import Fault, Scenario
from support.driver_rig import ABSENT, BUS_ERROR, ENGINES, OK, board_of, build, frames_of, imu_of
from support.scenarios import from_counts

MPU = ("mpu6050", 0x68)

# The same address behind two channels of one multiplexer and behind another, and parts that are behind none.
IMUS = (
    imu_of(MPU, behind=(0x70, 0)),
    imu_of(MPU, behind=(0x71, 0)),
    imu_of(("lsm303agr-acc", 0x19), ("fxos8700", 0x1E)),
    imu_of(MPU, behind=(0x70, 7)),
    imu_of(MPU, position="unused", behind=(0x72, 1)),
)
FRAMES = frames_of({"a.acc": 16, "b.acc": 16, "c.acc": 16, "d.acc": 16, "a.gyro": 2000, "c.mag": 1024})
COUNTS = 600 * np.arange(1, 1 + FRAMES.channels)[None]
LATER_US = 10_000_000


@pytest.fixture(scope="module", params=ENGINES)
def boot(request, tmp_path_factory):
    return build(tmp_path_factory.mktemp("faults"), request.param, FRAMES, board_of(*IMUS, engine=request.param))


def scenario(*faults, without=None):
    whole = from_counts(board_of(*IMUS), FRAMES, COUNTS, faults=faults)
    # from_counts leaves out a part that repeats a kind, but here the FXOS8700 is to give what the LSM303AGR cannot.
    (fxos,) = from_counts(
        board_of(IMUS[2]), frames_of({"c.acc": 16, "c.mag": 1024}), [[0, 0, 0, *COUNTS[0, -3:]]], ("fxos8700",)
    ).parts
    parts = [part for part in (*whole.parts, fxos) if not (without and without(part))]
    return whole.model_copy(update={"parts": tuple(parts)})


def assert_works(driver):
    assert driver.start() == OK
    np.testing.assert_allclose(driver.take(2), COUNTS.repeat(2, axis=0), atol=13)


def test_each_sensor_comes_from_the_first_part_that_has_it_whatever_was_left_open(boot):
    with boot(Bus(scenario())) as driver:
        for multiplexer in 0x70, 0x71, 0x72:
            assert driver.transfer(multiplexer, b"\xff", 0) == b"\0"
        assert_works(driver)


def test_an_imu_that_the_frame_does_not_need_may_be_absent(boot):
    with boot(Bus(scenario(without=lambda part: part.multiplexer and part.multiplexer.address == 0x72))) as driver:
        assert_works(driver)


@pytest.mark.parametrize(
    "without",
    [
        lambda part: True,
        lambda part: part.part == "fxos8700",
        lambda part: part.multiplexer and part.multiplexer.channel == 7,
        lambda part: part.multiplexer and part.multiplexer.address == 0x71,
    ],
    ids=["all", "a kind", "a channel's", "a multiplexer"],
)
def test_an_absent_sensor_is_reported_at_once(boot, without):
    with boot(Bus(scenario(without=without))) as driver:
        assert driver.read() == driver.start() == driver.read() == ABSENT
        driver.now_us = LATER_US
        assert driver.start() == ABSENT
        assert driver.now_us < LATER_US + 5000, "trying again must not hold up a replay"


def test_a_part_with_another_id_is_absent_and_is_not_written_to(boot):
    strangers = [
        part.model_copy(update={"part": "mpu6886", "revision": None})
        for part in scenario().parts
        if part.address == 0x68
    ]
    with boot(Bus(Scenario(parts=tuple(strangers)))) as driver:
        assert driver.start() == ABSENT
        assert {out for address, out, _ in driver.transfers if address == 0x68} == {b"\x75"}


@pytest.mark.parametrize(("kind", "restart"), [("unplugged", ABSENT), ("deaf", ABSENT), ("stuck", BUS_ERROR)])
def test_a_fault_is_reported_and_starting_again_mends_it(boot, kind, restart):
    with boot(Bus(scenario(Fault(kind=kind, start_us=LATER_US, end_us=2 * LATER_US)))) as driver:
        assert_works(driver)
        driver.now_us = LATER_US
        assert driver.read() == BUS_ERROR
        assert driver.start() == restart
        driver.now_us = 3 * LATER_US
        for _ in range(9):
            driver.bus.pulse(driver.now_us)
        assert_works(driver)


@pytest.mark.parametrize("address", [0x68, 0x19, 0x1E])
def test_a_loss_of_power_between_two_reads_is_noticed(boot, address):
    blink = Fault(kind="unplugged", start_us=LATER_US, end_us=LATER_US + 1000, address=address)
    with boot(Bus(scenario(blink))) as driver:
        assert_works(driver)
        driver.now_us = 2 * LATER_US
        assert driver.read() == BUS_ERROR
        assert_works(driver)


@pytest.mark.slow
def test_a_loss_of_power_at_any_moment_of_a_start_is_noticed(boot):
    with boot(Bus(scenario())) as driver:
        began_us = driver.now_us
        assert_works(driver)
        ended_us = driver.now_us
    noticed = 0
    for at_us in np.linspace(began_us, ended_us - 50_000, 12, dtype=int).tolist():
        with boot(Bus(scenario(Fault(kind="unplugged", start_us=at_us, end_us=at_us + 100, address=0x68)))) as driver:
            if driver.start() == OK and driver.read() == OK:
                np.testing.assert_allclose(driver.frame, COUNTS[0], atol=13)
            else:
                noticed += 1
    assert noticed >= 8


def test_a_bmi270_is_absent_without_the_module_that_loads_it(tmp_path):
    board, frames = board_of(imu_of(("bmi270", 0x68)), engine="micropython"), frames_of({"a.acc": 16})
    boot = build(tmp_path, "micropython", frames, board, bmi270_module=False)
    with boot(Bus(from_counts(board, frames, [[1, 2, 3]]))) as driver:
        assert driver.start() == ABSENT
