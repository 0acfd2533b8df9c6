"""The generated header's macros that turn readings into counts, against the host's own conversion of a CSV file."""

import subprocess

import numpy as np
import pytest

import imuforge
from imuforge.recordings.counts import to_runs
from imuforge.reporter import Reporter
from imuforge_codegen.c import emit_c
from support import built, host_c

SHAPE = built.inputs(4, 4, kinds=("acc", "gyro", "mag"))
MODEL = built.model(SHAPE, built.every_feature(SHAPE)[:1])

# For each macro: the unit as a file gives it, and the counts in one.
UNITS = {
    "ACC_FROM_G": ("g", 2048),
    "ACC_FROM_MS2": ("m/s^2", 2048 / 9.80665),
    "GYRO_FROM_DPS": ("deg/s", 16.384),
    "GYRO_FROM_RADS": ("rad/s", 16.384 * 180 / np.pi),
    "MAG_FROM_UT": ("uT", 32),
    "MAG_FROM_GAUSS": ("gauss", 3200),
}
# Steps from data sheets: MPU-6050 at 2 g, LSM6DS3 at 16 g and 2000 deg/s, MPU-6050 at 250 deg/s, and LSM303AGR.
STEPS = [("ACC", 1 / 16384), ("ACC", 0.000488), ("GYRO", 0.07), ("GYRO", 1 / 131), ("MAG", 0.15)]
CALLS = [f"HAR_{macro}(value)" for macro in UNITS]
CALLS += [f"HAR_{kind}_FROM_RAW((int32_t)value, {step!r})" for kind, step in STEPS]


def converter(folder, model, calls):
    """A function that gives the counts from one of the calls, for any values."""
    cases = "".join(f"case {number}: count = {call}; break;\n" for number, call in enumerate(calls))
    main = f"""
    #include <stdio.h>
    #include "har.h"
    int main(void)
    {{
        const int call = getchar();
        int16_t count = 0;
        for (double value; fread(&value, sizeof value, 1, stdin); fwrite(&count, sizeof count, 1, stdout)) {{
            switch (call) {{ {cases} }}
        }}
        return 0;
    }}
    """
    program = host_c.compile_c(folder, emit_c(model, "har") | {"main.c": main}, ["main.c"])
    return lambda call, values: np.frombuffer(program(bytes([call]) + np.float64(values).tobytes()), np.int16)


@pytest.fixture(scope="module")
def convert(tmp_path_factory):
    return converter(tmp_path_factory.mktemp("counts"), MODEL, CALLS)


def host_counts(folder, kind, unit, values):
    """What training makes of a file with these values."""
    rows = np.column_stack([np.arange(len(values) // 3) / 25, values.reshape(-1, 3)])
    header = ",".join(["time", *(f"wrist.{kind}.{axis}" for axis in "xyz")])
    np.savetxt(folder / "walk.csv", rows, "%.17g", ",", header=header, comments="")
    data = imuforge.DataPath(folder / "walk.csv", imuforge.ReadOptions(units={kind: unit}))
    recordings = imuforge.read_recordings(data, reporter=Reporter())
    (run,) = to_runs(recordings, built.inputs(4, 4, kinds=(kind,)), Reporter())
    return run.counts.ravel()


@pytest.mark.parametrize("macro", UNITS)
def test_a_reading_becomes_the_count_that_training_makes_of_it(tmp_path, convert, macro):
    unit, counts_in_one = UNITS[macro]
    rng = np.random.default_rng(0)
    ends = np.outer([-1, 1], np.arange(32766, 32769, 0.25)).ravel()
    counts = np.concatenate([rng.normal(0, 9000, 1500), rng.integers(-3000, 3000, 1500) + 0.5, ends, [0, 1e6, -1e6]])
    values = counts / counts_in_one
    expected = host_counts(tmp_path, macro.partition("_")[0].lower(), unit, values)
    np.testing.assert_array_equal(convert(list(UNITS).index(macro), values), expected)
    assert (expected.min(), expected.max()) == (-32768, 32767)


@pytest.mark.parametrize(("kind", "step"), STEPS)
def test_a_raw_word_becomes_that_count_but_for_ties_that_single_precision_breaks(tmp_path, convert, kind, step):
    words = np.random.default_rng(0).permutation(np.arange(-32768, 32768))[:3000]
    unit, counts_in_one = next(each for macro, each in UNITS.items() if macro.startswith(kind))
    got = convert(len(UNITS) + STEPS.index((kind, step)), words)
    exact = words * step * counts_in_one
    np.testing.assert_array_equal(got, np.rint(exact).clip(-32768, 32767))
    clear = np.abs(exact % 1 - 0.5) > 2e-7 * np.abs(exact)
    np.testing.assert_array_equal(got[clear], host_counts(tmp_path, kind.lower(), unit, words * step)[clear])
    assert clear.mean() > 0.8


def test_a_failed_reading_gives_zero_and_an_infinite_one_saturates(convert):
    assert convert(0, [np.nan, np.inf, -np.inf]).tolist() == [0, 32767, -32768]


def test_sensors_of_one_kind_with_different_scales_are_numbered(tmp_path):
    wrist, ankle = built.inputs(positions=("wrist", "ankle")).sensors
    shape = built.inputs().model_copy(update={"sensors": (wrist, ankle.model_copy(update={"full_scale": 8}))})
    model = built.model(shape, built.every_feature(shape)[:1])
    convert = converter(tmp_path, model, ["HAR_ACC0_FROM_G(value)", "HAR_ACC1_FROM_G(value)"])
    assert [convert(call, [1.0])[0] for call in range(2)] == [2048, 4096]
    assert "HAR_ACC_FROM" not in emit_c(model, "har")["har.h"]


def test_a_raw_word_needs_no_floating_point(tmp_path):
    use = '#include "har.h"\nint16_t count(int16_t word) { return HAR_GYRO_FROM_RAW(word, 0.07); }\n'
    host_c.write_sources(tmp_path, emit_c(MODEL, "har") | {"use.c": use})
    host_c.run([host_c.require("avr-gcc"), "-std=c99", "-O0", *host_c.WARNINGS, "-c", "use.c"], tmp_path)
    needed = subprocess.check_output(["avr-nm", "-u", "use.o"], cwd=tmp_path, text=True)
    assert "__muldi3" in needed and "sf" not in needed
