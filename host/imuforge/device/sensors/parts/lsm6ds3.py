"""ST's LSM6DS3 and LSM6DS3TR-C: an accelerometer and a gyroscope. The two differ in ID, but in no bit used here.

Registers, IDs, rates and scales: STMicroelectronics/lsm6ds3-pid at 1b0caf4, lsm6ds3_reg.h and lsm6ds3_reg.c, and
STMicroelectronics/lsm6ds3tr-c-pid at 83f1e3f, lsm6ds3tr-c_reg.h and lsm6ds3tr-c_reg.c.
The LSM6DS3TR-C's filters and settling: ST's application note AN5130, revision 1, tables 9 and 15.
The older part's filter stays at 50 Hz up to a rate of 104 Hz: the data sheet of its sibling the LSM6DS33, table 45.
"""

from ..description import Configuration, Measurement, PartDescription, Range, Rate, Write

_ACC_RANGES = (Range(2, 0.061e-3, 0), Range(4, 0.122e-3, 2), Range(8, 0.244e-3, 3), Range(16, 0.488e-3, 1))
_GYRO_RANGES = (
    Range(125, 4.375e-3, 1),
    Range(250, 8.75e-3, 0),
    Range(500, 17.5e-3, 2),
    Range(1000, 35e-3, 4),
    Range(2000, 70e-3, 6),
)


def _setup(config: Configuration) -> list[Write]:
    # After a reset both sensors are off, and the LSM6DS3TR-C's accelerometer cuts at half of its rate.
    rate = config.rate.code << 4
    writes = [
        Write(0x12, 0x05, "CTRL3_C: reset", wait_ms=20),
        Write(0x12, 0x44, "CTRL3_C: whole words, bursts", checked=True),
    ]
    if config.uses("acc"):
        writes.append(Write(0x10, rate | config.range_code("acc") << 2, "CTRL1_XL: rate, range"))
    if config.uses("gyro"):
        settle_ms = 82 if config.rate.hz > 833 else 0  # 135 samples, where slower rates take 3
        writes.append(Write(0x11, rate | config.range_code("gyro") << 1, "CTRL2_G: rate, range", settle_ms))
    return writes


LSM6DS3 = PartDescription(
    name="lsm6ds3",
    id_register=0x0F,
    ids=(0x69, 0x6A),
    measures={"acc": Measurement(0x28, _ACC_RANGES), "gyro": Measurement(0x22, _GYRO_RANGES)},
    rates=tuple(Rate(hz, code) for code, hz in enumerate((12.5, 26, 52, 104, 208, 416, 833, 1660), start=1)),
    setup=_setup,
    start_ms=80,
    start_samples=4,
)
