"""The simulated bus and parts refuse what the chips refuse: were they lenient, the live tests would prove little."""

import math
import struct

import pytest

from imuforge import ImuforgeError
from imuforge.emulation.i2c import Bus
from imuforge.emulation.scenario import AttachedPart, Fault, Scenario
from imuforge.hardware.description import Multiplexer

G, DEGREE = 9.80665, math.pi / 180
STILL = {"acc": [(G, -G / 2, 100 * G)], "gyro": [(70 * DEGREE, -35 * DEGREE, 0.0)], "mag": [(30.0, -15.0, 45.0)]}
ZEROS = (0, 0, 0)


class Controller:
    """Talks to one part, and waits a millisecond after each transfer."""

    def __init__(self, name=None, motion=STILL, axes="x,y,z", booted=True, **scenario):
        self.address = 0x20
        parts = scenario.pop("parts", None) or (
            AttachedPart(part=name, address=self.address, axes=axes, motion=motion),
        )
        self.bus = Bus(Scenario(parts=parts, **scenario))
        self.now_us = 100_000 * booted

    def wait(self, ms):
        self.now_us += 1000 * ms
        return self

    def transfer(self, out, size=0, ms=1):
        """None if it is not acknowledged."""
        answered = self.bus.start(self.now_us, self.address, False) and all(map(self.bus.write, out))
        answered = answered and (not size or self.bus.start(self.now_us, self.address, True))
        data = bytes(self.bus.read() for _ in range(size))
        self.bus.stop()
        self.wait(ms)
        return data if answered else None

    def set(self, *writes):
        for write in writes:
            assert self.transfer(write) is not None
        return self

    def get(self, register, form="B", ms=1):
        data = self.transfer([register], struct.calcsize(form), ms)
        return data and struct.unpack(form, data)

    def answers(self):
        return self.transfer([]) is not None


def upload(controller, size=8192, chunk=512, addressed=True):
    controller.set((0x59, 0))
    for at in range(0, size, chunk):
        word = at // 2 * addressed
        controller.set((0x5B, word & 15, word >> 4), (0x5E, *bytes(chunk)))
    return controller.set((0x59, 1)).wait(20)


@pytest.mark.parametrize(
    ("name", "identity", "writes", "first", "form", "expected"),
    [
        ("mma8653", (0x0D, 0x5A), [(0x0E, 2), (0x2A, 0x21)], 0x01, ">3h", (64 << 6, -32 << 6, 511 << 6)),
        ("mag3110", (0x07, 0xC4), [(0x10, 0x01)], 0x01, ">3h", (300, -150, 450)),
        ("fxos8700", (0x0D, 0xC7), [(0x0E, 1), (0x2A, 0x21)], 0x01, ">3h", (2048 << 2, -1024 << 2, 8191 << 2)),
        ("fxos8700", (0x0D, 0xC7), [(0x5B, 1), (0x2A, 0x21)], 0x33, ">3h", (300, -150, 450)),
        ("lsm303agr-acc", (0x0F, 0x33), [(0x23, 0x38), (0x20, 0x57)], 0xA8, "<3h", (85 << 4, -43 << 4, 2047 << 4)),
        ("lsm303agr-acc", (0x0F, 0x33), [(0x20, 0x5F)], 0xA8, "<3h", (64 << 8, -32 << 8, 127 << 8)),
        ("lsm303agr-mag", (0x4F, 0x40), [(0x60, 0x0C)], 0x68, "<3h", (200, -100, 300)),
        ("lsm6ds3", (0x0F, 0x69), [(0x10, 0x44)], 0x28, "<3h", (2049, -1025, 32767)),
        ("lsm6ds3tr-c", (0x0F, 0x6A), [(0x11, 0x4C)], 0x22, "<3h", (1000, -500, 0)),
        ("lsm9ds1", (0x0F, 0x68), [(0x20, 0x68)], 0x28, "<3h", (1366, -683, 32767)),
        ("lsm9ds1", (0x0F, 0x68), [(0x10, 0x68)], 0x18, "<3h", (4000, -2000, 0)),
        ("lsm9ds1-mag", (0x0F, 0x3D), [(0x21, 0x60), (0x22, 0)], 0xA8, "<3h", (517, -259, 776)),
        ("mpu6050", (0x75, 0x68), [(0x6B, 1), (0x1C, 0x18)], 0x3B, ">3h", (2048, -1024, 32767)),
        ("mpu6050", (0x75, 0x68), [(0x6B, 1), (0x1B, 0x08)], 0x43, ">3h", (4588, -2294, 0)),
        ("mpu6886", (0x75, 0x19), [(0x6B, 1), (0x1C, 0x10)], 0x3B, ">3h", (4096, -2048, 0x7F7F)),
    ],
)
def test_a_part_gives_nothing_until_it_has_booted_and_been_woken(name, identity, writes, first, form, expected):
    part = Controller(name, booted=False)
    assert not part.answers()
    assert part.wait(100).get(identity[0]) == identity[1:]
    assert part.wait(500).get(first, form) == ZEROS
    assert part.set(*writes).get(first, form) == ZEROS
    assert part.wait(150).get(first, form) == expected


@pytest.mark.parametrize(
    ("name", "start", "change"),
    [
        ("mma8653", (0x2A, 0x01), (0x0E, 2)),
        ("fxos8700", (0x2A, 0x01), (0x2A, 0x21)),
        ("mag3110", (0x10, 0x01), (0x10, 0x21)),
    ],
)
def test_an_nxp_part_takes_settings_only_in_standby(name, start, change):
    part = Controller(name)
    assert part.set(start, change).get(change[0]) != change[1:]
    assert part.set((start[0], 0), change).get(change[0]) == change[1:]


@pytest.mark.parametrize(
    ("name", "writes", "first", "expected"),
    [
        ("lsm303agr-acc", [(0x20, 0x5F)], 0x29, "40 40 40"),
        ("lsm9ds1-mag", [(0x21, 0x60), (0x22, 0)], 0x28, "05 05 05"),
        ("lsm6ds3", [(0x10, 0x44), (0x12, 0x40)], 0x28, "01 01 01"),
        ("lsm6ds3", [(0x10, 0x44), (0x12, 0x06)], 0x28, "08 01"),
        ("lsm6ds3", [(0x10, 0x44), (0x18, 0x30)], 0x28, "00 00 ff fb"),
        ("lsm9ds1", [(0x10, 0x68), (0x20, 0x08)], 0x1C, "00 00 56 05"),
        ("mma8653", [(0x2A, 0x03)], 0x01, "40 e0 7f 00"),
        ("fxos8700", [(0x5B, 3), (0x2A, 0x01)], 0x05, "7f fc 00 40"),
        ("fxos8700", [(0x5B, 3), (0x5C, 0x20), (0x2A, 0x01)], 0x05, "7f fc 01 2c"),
    ],
    ids=["no top bit", "no top bit, mag", "no IF_INC", "BLE", "axis off", "leap", "fast read", "wrap", "hybrid"],
)
def test_a_burst_follows_the_parts_own_rules(name, writes, first, expected):
    part = Controller(name).set(*writes).wait(200)
    assert part.transfer([first], len(expected.split())).hex(" ") == expected


@pytest.mark.parametrize(
    ("name", "reset", "setting"),
    [("mma8653", (0x2B, 0x40), (0x0E, 1)), ("lsm6ds3", (0x12, 1), (0x10, 0x44)), ("mpu6050", (0x6B, 0x80), (0x1C, 8))],
)
def test_a_reset_loses_the_settings_and_takes_time(name, reset, setting):
    part = Controller(name).set(setting)
    part.transfer(reset, ms=0)
    part.transfer(setting)
    assert part.wait(100).get(setting[0]) == (0,)
    assert part.set(setting).get(setting[0]) == setting[1:]


def test_a_bmi270_works_only_after_a_whole_upload_in_the_right_way():
    def outcome(part):
        return part.get(0x21), part.set((0x7D, 0x06)).wait(60).get(0x0C, "<6h")

    def awake():
        return Controller("bmi270").set((0x7C, 0))

    assert outcome(upload(awake())) == ((1,), (4096, -2048, 32767, 1147, -573, 0))
    assert outcome(awake()) == ((0,), 2 * ZEROS)
    saving_power, twice = upload(Controller("bmi270")), upload(upload(awake()))
    for wrong in (saving_power, twice, upload(awake(), size=7680), upload(awake(), addressed=False)):
        assert outcome(wrong) == ((2,), 2 * ZEROS)


def test_a_bmm150_gives_what_the_integer_correction_turns_back_into_the_field():
    part = Controller("bmm150")
    assert part.get(0x40) == part.set((0x4B, 1)).get(0x40) == (0,)
    assert part.wait(3).get(0x40) == (0x32,)
    x1, y1, z4, x2, y2, z2, z1, xyz1, z3, xy2, xy1 = part.get(0x5D, "<bb3xhbb2xhHHhbB")
    x, y, z, hall = part.set((0x4C, 0x02)).wait(5).get(0x42, "<3hH")
    assert (hall & 1, part.get(0x48)[0] & 1, part.get(0x4C)) == (1, 0, (0x06,))
    hall >>= 2
    drift = (xyz1 << 14) // hall - (1 << 14)
    gain = ((xy2 * (drift * drift >> 7) + drift * (xy1 << 7)) >> 9) + (1 << 20)
    sixteenths = [
        *(((raw >> 3) * (gain * (b + 160) >> 12) >> 13) + 8 * a for raw, a, b in ((x, x1, x2), (y, y1, y2))),
        ((((z >> 1) - z4) << 15) - (z3 * (hall - xyz1) >> 2)) // (z2 + (z1 * hall + (1 << 14) >> 15)),
    ]
    assert [value / 16 for value in sixteenths] == pytest.approx(STILL["mag"][0], abs=0.25)


def test_switching_off_the_power_chips_rail_silences_the_bus():
    part = Controller("axp192")
    assert part.set((0x12, 0x4D)).answers()
    assert not part.set((0x12, 0x4C)).answers()


def counting(divider, **scenario):
    """An MPU-6050 whose x counts the rows of a motion at 50 Hz."""
    motion = {"acc": [(row * G / 16384, 0.0, 0.0) for row in range(8)]}
    return Controller("mpu6050", motion, rate_hz=50.0, **scenario).set((0x6B, 1), (0x19, divider, 1)).wait(100)


@pytest.mark.parametrize(
    ("divider", "waits_ms", "scenario", "rows"),
    [
        (19, [29, 2, 29, 29, 2, 20, 20, 20, 20], {}, [0, 1, 2, 3, 4, 5, 6, 7, 7]),
        (19, [20] * 10, {"repeat": True}, [0, 1, 2, 3, 4, 5, 6, 7, 0, 1]),
        (19, [26] * 6, {}, [0, 1, 3, 4, 5, 6]),
        (39, [20] * 6, {}, [0, 0, 2, 2, 4, 4]),
    ],
    ids=["jitter", "repeat", "slow reader", "slow part"],
)
def test_only_a_reader_and_a_part_that_keep_up_get_every_row_once(divider, waits_ms, scenario, rows):
    part = counting(divider, **scenario)
    assert [part.get(0x3B, ">h", ms)[0] for ms in waits_ms] == rows


def test_a_part_feels_the_boards_motion_along_its_own_axes():
    part = Controller("mag3110", axes="-y,z,x").set((0x10, 1)).wait(50)
    assert part.get(0x01, ">3h") == (450, -300, -150)


@pytest.mark.parametrize(("kind", "afterwards"), [("deaf", 1), ("unplugged", 0x40)])
def test_a_part_is_silent_during_a_fault_and_keeps_its_settings_if_it_kept_its_power(kind, afterwards):
    part = counting(19, faults=(Fault(kind=kind, start_us=300_000, end_us=400_000),))
    assert part.answers()
    assert not part.wait(100).answers()
    assert part.wait(200).get(0x6B) == (afterwards,)


def test_a_stuck_bus_is_freed_only_by_clocks_after_the_fault():
    part = counting(19, faults=(Fault(kind="stuck", start_us=300_000, end_us=400_000),))
    held = []
    for now_us, clocks in ((299_000, 0), (350_000, 9), (500_000, 1), (501_000, 8)):
        for _ in range(clocks):
            part.bus.pulse(now_us)
        held.append((part.bus.held_low(now_us), part.bus.start(now_us, part.address, False)))
    assert held == [(False, True), (True, False), (True, False), (False, True)]


def test_without_power_nothing_answers_and_with_it_a_part_boots_afresh():
    part = counting(19)
    part.bus.power(part.now_us, False)
    assert not part.wait(500).answers()
    part.bus.power(part.now_us, True)
    assert not part.answers()
    assert part.wait(100).get(0x6B) == (0x40,)


def test_a_multiplexer_connects_its_channels_at_the_stop():
    parts = tuple(
        AttachedPart(part=name, address=0x20, multiplexer=Multiplexer(channel=channel), motion={})
        for name, channel in (("mpu6050", 0), ("mpu6886", 5))
    )
    controller = Controller(parts=parts)
    bus, identities = controller.bus, []
    for channels in (0x01, 0x00, 0x20, 0x21):
        assert bus.start(controller.now_us, 0x70, False) and bus.write(channels)
        before_the_stop = bus.start(controller.now_us, 0x20, False)
        bus.stop()
        identities.append((before_the_stop, controller.get(0x75)))
    assert identities == [(False, (0x68,)), (True, None), (False, (0x19,)), (True, (0x68 & 0x19,))]


def test_an_unknown_part_is_refused_by_name():
    with pytest.raises(ImuforgeError, match="no simulated part called 'bno055'; choose from"):
        Controller("bno055")
