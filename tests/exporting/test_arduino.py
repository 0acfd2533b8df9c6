"""The Arduino library, built by arduino-builder with the real AVR core, and run on simavr."""

import re
from pathlib import Path

import pytest

import imuforge
from imuforge_codegen.features import KINDS
from imuforge_codegen.heads import CentroidHead
from support import built, exported, host_c, made_up, refined

UNO, MEGA = ("uno", "atmega328p"), ("mega:cpu=atmega2560", "atmega2560")


@pytest.fixture(scope="module")
def simulator(tmp_path_factory):
    if not Path("/usr/include/simavr").is_dir() or not Path("/usr/share/arduino/hardware/arduino/avr").is_dir():
        pytest.skip("needs Debian's libsimavr-dev and arduino-core-avr")
    folder = tmp_path_factory.mktemp("simavr")
    host_c.run([host_c.require("gcc"), "-O1", exported.STAND_INS / "avr.c", "-lsimavr", "-o", "avr"], folder)
    return folder / "avr"


@pytest.fixture(scope="module")
def build(simulator):
    """Builds a sketch with the libraries in a folder, and returns the command that runs it."""

    def build(libraries, sketch, board):
        name, chip = board
        output = libraries.with_name("build")
        output.mkdir()
        command = [host_c.require("arduino-builder"), "-compile", "-fqbn", f"arduino:avr:{name}", "-tools", "/usr/bin"]
        command += ["-hardware", "/usr/share/arduino/hardware", "-hardware", "/usr/share/arduino-builder"]
        command += ["-libraries", libraries, "-build-path", output, "-build-cache", simulator.parent]
        # Debian 12's core needs a macro that its compiler's float.h keeps from C++.
        command += ["-prefs", "compiler.cpp.extra_flags=-DDECIMAL_DIG=9"]
        command += ["-prefs", "compiler.c.extra_flags=-Wall -Wextra -Waddr-space-convert -Werror"]
        host_c.run([*command, "-warnings", "all", sketch], output)
        host_c.run(["avr-objcopy", "-O", "binary", f"{sketch.name}.elf", "image.bin"], output)
        return simulator, chip, output / "image.bin"

    return build


def example(folder, model, name="har"):
    imuforge.export(model, folder / "libraries" / name, to="arduino", name=name)
    return folder / "libraries" / name / "examples/Classify/Classify.ino"


@pytest.mark.slow
def test_the_example_validates_on_an_uno_with_more_weights_than_ram(tmp_path, build):
    shape = built.inputs(8, 4)
    kinds = ("min", "max", "mean", "range")
    features = [feature for feature in built.every_feature(shape) if feature.kind in kinds and not feature.span]
    model = built.model(shape, features, built.linear_head(16, 70, weight=300), labels=map(str, range(70)))
    command = build(tmp_path / "libraries", example(tmp_path, model), UNO)
    result = exported.assert_validates(command, model, made_up.hard_counts(8, 3)[:40])
    # 1,120 products take an 8-bit core some milliseconds, by the board's own clock.
    assert 1_000 < result.decision_us < 30_000


@pytest.mark.slow
def test_every_kind_of_feature_is_exact_where_int_has_16_bits(tmp_path, build):
    shape = built.inputs(24, 12)
    features = [next(f for f in reversed(built.every_feature(shape)) if f.kind == kind) for kind in KINDS]
    features += [f for f in built.every_feature(shape) if f.signals[0] == built.X and f.band in (None, (1, 12))]
    model = built.model(shape, dict.fromkeys(features))
    command = build(tmp_path / "libraries", example(tmp_path, model), MEGA)
    exported.assert_validates(command, model, made_up.hard_counts(24, 3))


@pytest.mark.slow
def test_a_slow_sketch_with_a_sensor_and_a_second_model_prints_and_validates(tmp_path, build):
    shape = built.inputs(32, 32)
    features = built.every_feature(shape)[:4]
    head = CentroidHead(
        type="centroids",
        scaling=built.linear_head(4, 3).scaling,
        centroids=((90, 0, 0, 5), (-90, 3, 0, 0), (0, 100, 100, -100)),
        step_bits=3,
        probabilities=((200, 55, 0), (0, 155, 100), (1, 0, 254)),
    )
    model = built.model(shape, features, head)
    model = model.model_copy(update={"inputs": shape.model_copy(update={"rate_millihz": 100_000})})
    sketch = example(tmp_path, model)
    example(tmp_path, built.ladder(200), "fall")
    exported.give_a_sensor(sketch)
    exported.edit(sketch, "#include <har_serial.h>", "#include <har_serial.h>\n#include <fall_serial.h>")
    exported.edit(sketch, "har_serial_begin(Serial);", "har_serial_begin(Serial); fall_serial_begin(Serial1);")
    # In this time, 115200 baud overflows the receive buffer.
    exported.edit(sketch, "har_serial_poll();", "har_serial_poll(); fall_serial_poll(); delay(20);")
    command = build(tmp_path / "libraries", sketch, MEGA)
    assert exported.printed(command, 2) == exported.first_lines(model, 2)
    exported.assert_validates(command, model, made_up.hard_counts(32, 3)[-96:])


@pytest.mark.slow
def test_a_sketch_with_two_stages_and_every_refinement_validates_and_enrols(tmp_path, build):
    model = refined.model("stages", **refined.ALL)
    sketch = example(tmp_path, model)
    exported.give_storage(sketch, "#include <har_serial.h>", "sampled_at = micros();")
    command = build(tmp_path / "libraries", sketch, MEGA)
    counts = refined.counts(model.inputs)[260:340]
    exported.assert_validates(command, model, counts)
    exported.assert_enrols(command, model, counts[:20])


def test_a_request_has_room_for_a_frame_however_wide(tmp_path):
    shape = built.inputs(positions="abcdefghij")
    example(tmp_path, built.model(shape, built.every_feature(shape)[:1]))
    assert "#define IMUFORGE_MAX_PAYLOAD 60\n" in (tmp_path / "libraries/har/src/link/imuforge_link.h").read_text()


def test_the_properties_are_those_that_the_specification_requires(tmp_path):
    library = example(tmp_path, built.ladder(2), "Gait_2").parents[2]
    properties = dict(line.split("=", 1) for line in (library / "library.properties").read_text().splitlines())
    assert properties.keys() >= {"name", "version", "author", "maintainer", "sentence", "paragraph", "url"}
    assert properties["name"] == "Gait_2" and re.fullmatch(r"\d+\.\d+\.\d+", properties["version"])
    assert (library / "src" / properties["includes"]).is_file()
