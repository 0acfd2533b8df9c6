"""ST's LSM303AGR: an accelerometer and a magnetometer, each at an address of its own.

Registers, IDs, rates and scales: STMicroelectronics/lsm303agr-pid at 38f5ea9, lsm303agr_reg.h and lsm303agr_reg.c.
The burst flag: lancaster-university/microbit-dal at 318c6ab, source/drivers/LSM303Accelerometer.cpp.
"""

from ..description import Configuration, Measurement, PartDescription, Range, Rate, Write

_ACC_RANGES = tuple(
    Range(full_scale, mg / 256_000, code)
    for code, (full_scale, mg) in enumerate({2: 15.63, 4: 31.26, 8: 62.52, 16: 187.58}.items())
)
"""ST gives the most digits for a step of the high byte. The widest range is not twice the one before it."""


def _setup_acc(config: Configuration) -> list[Write]:
    return [
        Write(0x20, 0x07, "CTRL_REG1_A: off, and out of the 8-bit mode, which must not meet the 12-bit one"),
        Write(0x23, 0x88 | config.range_code("acc") << 4, "CTRL_REG4_A: whole words, range, 12 bits", checked=True),
        Write(0x21, 0x00, "CTRL_REG2_A: no high-pass filter"),
        Write(0x24, 0x00, "CTRL_REG5_A: no FIFO"),
        Write(0x20, config.rate.code << 4 | 0x07, "CTRL_REG1_A: rate, all axes"),
    ]


def _setup_mag(config: Configuration) -> list[Write]:
    return [
        Write(0x60, 0x23, "CFG_REG_A_M: reset", wait_ms=10),
        Write(0x62, 0x10, "CFG_REG_C_M: whole words", checked=True),
        Write(0x61, 0x02, "CFG_REG_B_M: cancel the sensor's own offset"),
        Write(0x60, 0x80 | config.rate.code << 2, "CFG_REG_A_M: compensate for temperature, rate, continuous"),
    ]


LSM303AGR_ACC = PartDescription(
    name="lsm303agr-acc",
    id_register=0x0F,
    ids=(0x33,),
    measures={"acc": Measurement(0x28, _ACC_RANGES)},
    burst_flag=0x80,
    rates=(Rate(50, 4), Rate(100, 5), Rate(200, 6), Rate(400, 7), Rate(1344, 9)),
    oversampling=4,  # with 12 bits, the bandwidth is a ninth of the rate
    setup=_setup_acc,
    start_ms=2,
    start_samples=8,
)

LSM303AGR_MAG = PartDescription(
    name="lsm303agr-mag",
    id_register=0x4F,
    ids=(0x40,),
    measures={"mag": Measurement(0x68, (Range(4915, 0.15),))},
    rates=(Rate(10, 0), Rate(20, 1), Rate(50, 2), Rate(100, 3)),
    setup=_setup_mag,
    start_ms=10,
    start_samples=2,
)
