"""InvenSense's MPU-6050 and its descendant the MPU-6886: an accelerometer and a gyroscope.

Registers, scales, filters, clocks and delays: InvenSense's inv_mpu.c, as kept in
sparkfun/SparkFun_MPU-9250-DMP_Arduino_Library at f46b97c, src/util.
ID: torvalds/linux at 0154ec7, drivers/iio/imu/inv_mpu6050/inv_mpu_iio.h.
The MPU-6886's clock, second filter, output limit and start-up time: its data sheet, DS-000193 revision 1.1.
Its ID: m5stack/M5StickC-Plus at 4c87db9, src/utility/MPU6886.cpp.
"""

from dataclasses import replace

from ..description import Configuration, Measurement, PartDescription, Rate, Write, whole_word_ranges

_FILTERS_HZ = {188: 1, 98: 2, 42: 3, 20: 4, 10: 5, 5: 6}


def _filter(config: Configuration) -> int:
    """The widest low-pass filter within half of the model's rate. It does not depend on the part's own rate."""
    return next((code for hz, code in _FILTERS_HZ.items() if hz <= config.model_hz / 2), _FILTERS_HZ[5])


def _setup(config: Configuration, clock: int) -> list[Write]:
    return [
        Write(0x6B, 0x80, "PWR_MGMT_1: reset", wait_ms=100),
        Write(0x6B, clock, "PWR_MGMT_1: wake, clock", wait_ms=10, checked=True),
        Write(0x6C, 0x00 if config.uses("gyro") else 0x07, "PWR_MGMT_2: whether the gyroscope stands by"),
        Write(0x19, 0x00, "SMPLRT_DIV: 1 kHz, so that a sample is never stale"),
        Write(0x1A, _filter(config), "CONFIG: low-pass filter"),
        Write(0x1B, config.range_code("gyro") << 3, "GYRO_CONFIG: range"),
        Write(0x1C, config.range_code("acc") << 3, "ACCEL_CONFIG: range"),
    ]


def _setup_6050(config: Configuration) -> list[Write]:
    # The gyroscope is the better clock, but only while it runs.
    return _setup(config, clock=1 if config.uses("gyro") else 0)


def _setup_6886(config: Configuration) -> list[Write]:
    return [
        *_setup(config, clock=1),
        Write(0x1D, _filter(config), "ACCEL_CONFIG2: the accelerometer's own low-pass filter"),
        Write(0x69, 0x02, "ACCEL_INTEL_CTRL: let the output reach full scale"),
    ]


MPU6050 = PartDescription(
    name="mpu6050",
    id_register=0x75,
    ids=(0x68,),
    measures={
        "acc": Measurement(0x3B, whole_word_ranges({2: 0, 4: 1, 8: 2, 16: 3})),
        "gyro": Measurement(0x43, whole_word_ranges({250: 0, 500: 1, 1000: 2, 2000: 3})),
    },
    big_endian=True,
    rates=(Rate(1000),),
    setup=_setup_6050,
    start_ms=100,
)

MPU6886 = replace(MPU6050, name="mpu6886", ids=(0x19,), setup=_setup_6886)
