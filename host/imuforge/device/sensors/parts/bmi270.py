"""Bosch's BMI270: an accelerometer and a gyroscope, which run only once 8 KiB of Bosch's code is loaded into them.

imuforge does not ship that code. MicroPython's `bmi270` module has it, and firmware/imu/imuforge_bmi270.py calls that.
Arduino's library has it too, for bmi270.cpp there.

Registers, bits, ID, ranges and rates: boschsensortec/BMI270_SensorAPI at 41129fc, bmi2_defs.h and bmi270.h. Its
bmi2.c also takes a trimmed share of the gyroscope's z from its x, which is not done here.
Scales: micropython/micropython-lib at ee4bb8f, micropython/drivers/imu/bmi270/bmi270.py.
"""

from ..description import Configuration, Measurement, PartDescription, Rate, Write, whole_word_ranges


def _setup(config: Configuration) -> list[Write]:
    sensors = (0x04 if config.uses("acc") else 0) | (0x02 if config.uses("gyro") else 0)
    return [
        Write(0x7C, 0x00, "PWR_CONF: no sleep between transfers", wait_ms=1),
        Write(0x7D, sensors, "PWR_CTRL: the sensors in use", checked=True),
        Write(0x40, 0xA0 | config.rate.code, "ACC_CONF: a low-pass filter that follows the rate, rate"),
        Write(0x41, config.range_code("acc"), "ACC_RANGE"),
        Write(0x42, 0xA0 | config.rate.code, "GYR_CONF: likewise"),
        Write(0x43, config.range_code("gyro"), "GYR_RANGE"),
    ]


BMI270 = PartDescription(
    name="bmi270",
    id_register=0x00,
    ids=(0x24,),
    measures={
        "acc": Measurement(0x0C, whole_word_ranges({2: 0, 4: 1, 8: 2, 16: 3})),
        "gyro": Measurement(0x12, whole_word_ranges({125: 4, 250: 3, 500: 2, 1000: 1, 2000: 0})),
    },
    rates=tuple(Rate(25 << doublings, 6 + doublings) for doublings in range(7)),
    setup=_setup,
    start_ms=80,
    start_samples=3,
    has_code=True,
    module="bmi270",
    library="Arduino_BMI270_BMM150",
)
