"""From a part's bytes to counts, with the bytes set by hand: rounding, saturation, and the BMM150's trim."""

import struct
from fractions import Fraction

import numpy as np
import pytest

from imuforge.device.sensors.parts import PARTS
from imuforge.device.sensors.plan import fixed_point
from support.driver_rig import OK, board_of, build, frames_of, imu_of

ENGINES = ("c", "micropython32")
"""With its heap locked, a 32-bit MicroPython fails on any integer past 31 bits."""


class Memory:
    """A bus on which every address has registers that hold whatever they are given."""

    def __init__(self, preset):
        self.registers = {address: bytearray(256) for address in preset}
        for address, (register, value) in preset.items():
            self.put(address, register, [value])

    def put(self, address, register, values):
        self.registers[address][register : register + len(values)] = values

    def held_low(self, now_us):
        return False

    def start(self, now_us, address, read):
        self.chosen, self.addressing = self.registers.get(address), not read
        return self.chosen is not None

    def write(self, byte):
        if self.addressing:
            self.at, self.addressing = byte, False
        else:
            self.chosen[self.at] = byte
        return True

    def read(self):
        self.at += 1
        return self.chosen[self.at - 1]

    def stop(self):
        pass


@pytest.mark.slow
@pytest.mark.parametrize("engine", ENGINES)
def test_counts_round_half_to_even_and_saturate(tmp_path, engine):
    # The MPU-6050's range for each full scale. With these the gains are exact, and ties are many.
    scales = {1: 2, 16: 16, 32: 16, 128: 16, 1 << 24: 16}
    addresses = range(0x10, 0x10 + len(scales))
    board = board_of(*(imu_of(("mpu6050", address, "x,-y,z")) for address in addresses), engine=engine)
    boot = build(tmp_path, engine, frames_of({f"at{most}.acc": most for most in scales}), board)
    bus = Memory(dict.fromkeys(addresses, (0x75, 0x68)))
    edges = [-32768, -32767, -16385, -16384, 16383, 16384, 32767]
    with boot(bus) as driver:
        assert driver.start() == OK
        for word in [*edges, *range(-20, 21), *np.random.default_rng(0).integers(-32768, 32768, 40).tolist()]:
            for address in addresses:
                bus.put(address, 0x3B, struct.pack(">3h", word, word, 1))
            exact = [Fraction(each * reach, most) for most, reach in scales.items() for each in (word, -word, 1)]
            assert driver.take(1)[0].tolist() == [min(max(round(each), -32768), 32767) for each in exact]


def test_every_gain_is_within_a_count_of_the_truth_at_full_scale():
    steps = {each.step for part in PARTS.values() for measure in part.measures.values() for each in measure.ranges}
    for step in steps:
        for full_scale in (1, 3, 16, 245, 1024, 2000, 10**6, 10**12):
            ratio = step * 32768 / full_scale
            gain, shift = fixed_point(ratio)
            assert abs(gain / 2**shift - ratio) * min(32768, 32768 / ratio) <= 1
            assert shift >= 1 and 32768 * gain + 2 ** (shift - 1) < 2**30


def bmm150_in_floats(trim, x, y, z, hall):
    """Microtesla, by the floating-point equations of Bosch's driver."""
    x1, y1, z4, x2, y2, z2, z1, nominal, z3, xy2, xy1 = trim
    drift = nominal / hall - 1
    curve = 256 + xy2 * drift**2 + xy1 * drift
    planar = [(raw * curve * (gain + 160) / 8192 + 8 * offset) / 16 for raw, gain, offset in ((x, x2, x1), (y, y2, y1))]
    return [*planar, ((z - z4) * 131072 - z3 * (hall - nominal)) / (z2 + z1 * hall / 32768) / 64]


@pytest.fixture(scope="module")
def bmm150(tmp_path_factory):
    """Each engine's counts, in sixteenths of a microtesla, for pairs of a trim's bytes and its samples' bytes."""
    frames, imu = frames_of({"a.mag": 2048}), imu_of(("bmm150", 0x10))
    boots = [build(tmp_path_factory.mktemp("bmm150"), each, frames, board_of(imu, engine=each)) for each in ENGINES]

    def run(boot, chips):
        bus = Memory({0x10: (0x40, 0x32)})
        with boot(bus) as driver:
            for trim, samples in chips:
                bus.put(0x10, 0x5D, trim)
                assert driver.start() == OK
                for sample in samples:
                    bus.put(0x10, 0x42, sample)
                    yield driver.take(1)[0]

    return lambda chips: [np.array(list(run(boot, chips))) for boot in boots]


@pytest.mark.slow
def test_the_bmm150_is_compensated_as_bosch_does(bmm150):
    rng, chips, expected = np.random.default_rng(1), [], []
    least = [-9, -9, -200, 15, 15, 500, 22000, 6000, -2000, -8, 20]
    most = [9, 9, 200, 35, 35, 900, 26000, 7500, 2000, 2, 35]
    for trim in rng.integers(least, most, (20, 11)).tolist():
        samples = rng.integers([-3000, -3000, -3000, 5000], [3000, 3000, 3000, 8500], (10, 4)).tolist()
        samples[1][3] = samples[0][3]
        packed = [struct.pack("<3hH", x << 3 | 1, y << 3 | 1, z << 1 | 1, hall << 2 | 1) for x, y, z, hall in samples]
        chips.append((struct.pack("<bb3xhbb2xhHHhbB", *trim), packed))
        expected += [bmm150_in_floats(trim, *sample) for sample in samples]
    in_c, in_python = bmm150(chips)
    np.testing.assert_array_equal(in_c, in_python)
    # A step of the chip is about 0.35 uT.
    np.testing.assert_allclose(in_c / 16, expected, rtol=2e-4, atol=0.3)


@pytest.mark.slow
def test_no_bytes_from_a_bmm150_overflow_or_part_the_engines(bmm150):
    rng = np.random.default_rng(2)

    def nasty(size):
        return bytes(rng.choice([0, 0, 1, 4, 0x7F, 0x7F, 0x80, 0x80, 0xFF, 0xFF, rng.integers(256)], size).tolist())

    in_c, in_python = bmm150([(nasty(21), [nasty(8) for _ in range(8)]) for _ in range(120)])
    np.testing.assert_array_equal(in_c, in_python)
    assert in_c.min() == -32768 and in_c.max() == 32767
