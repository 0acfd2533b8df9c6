"""The Arduino library, built by arduino-builder with the real AVR core, and run on simavr."""

import re

import pytest

import imuforge
from imuforge_codegen.features import KINDS
from imuforge_codegen.heads import CentroidHead
from support import avr, built, exported, gestures, host_c, made_up, refined
from support.avr import MEGA, UNO


def build(libraries, sketch, board):
    return avr.build(sketch, board, libraries.with_name("build"), libraries)


def example(folder, model, name="har"):
    imuforge.export(model, folder / "libraries" / name, to="arduino", name=name)
    return folder / "libraries" / name / "examples/Classify/Classify.ino"


@pytest.mark.slow
def test_the_example_validates_on_an_uno_with_more_weights_than_ram(tmp_path):
    shape = built.inputs(8, 4)
    kinds = ("min", "max", "mean", "range")
    features = [feature for feature in built.every_feature(shape) if feature.kind in kinds and not feature.span]
    model = built.model(shape, features, built.linear_head(16, 70, weight=300), labels=map(str, range(70)))
    command = build(tmp_path / "libraries", example(tmp_path, model), UNO)
    result = exported.assert_validates(command, model, made_up.hard_counts(8, 3)[:40])
    # 1,120 products take an 8-bit core some milliseconds, by the board's own clock.
    assert 1_000 < result.decision_us < 30_000


@pytest.mark.slow
def test_every_kind_of_feature_is_exact_where_int_has_16_bits(tmp_path):
    shape = built.inputs(24, 12)
    features = [next(f for f in reversed(built.every_feature(shape)) if f.kind == kind) for kind in KINDS]
    features += [f for f in built.every_feature(shape) if f.signals[0] == built.X and f.band in (None, (1, 12))]
    model = built.model(shape, dict.fromkeys(features))
    command = build(tmp_path / "libraries", example(tmp_path, model), MEGA)
    exported.assert_validates(command, model, made_up.hard_counts(24, 3))


@pytest.mark.slow
def test_a_slow_sketch_with_a_sensor_and_a_second_model_prints_and_validates(tmp_path):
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
def test_a_sketch_with_two_stages_and_every_refinement_validates_and_enrols(tmp_path):
    model = refined.model("stages", **refined.ALL)
    sketch = example(tmp_path, model)
    exported.give_storage(sketch, "#include <har_serial.h>", "sampled_at = micros();")
    command = build(tmp_path / "libraries", sketch, MEGA)
    counts = refined.counts(model.inputs)[260:340]
    exported.assert_validates(command, model, counts)
    exported.assert_enrols(command, model, counts[:20])


@pytest.mark.slow
def test_a_model_of_events_is_exact_there_too(tmp_path):
    model, (recording, ends_s) = gestures.trained(), gestures.mixed(gestures.LABELS)
    with exported.running(*build(tmp_path / "libraries", example(tmp_path, model), MEGA)) as url:
        result = imuforge.validate(model, [recording], port=url)
    assert (result.windows, result.mismatches) == (len(ends_s), 0)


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


def test_the_example_includes_the_library_that_holds_serial_on_tinyusb_cores(tmp_path):
    """Arduino's builder finds libraries as this does: by the first header that the preprocessor cannot."""
    sketch = example(tmp_path, built.ladder(2))
    (tmp_path / "Arduino.h").touch()
    command = [host_c.require("g++"), "-x", "c++", "-M", "-MG", "-I.", f"-I{sketch.parents[2]}/src", sketch]
    assert b"Adafruit_TinyUSB.h" in host_c.run([*command, "-DUSE_TINYUSB"], tmp_path)
    assert b"Adafruit_TinyUSB.h" not in host_c.run(command, tmp_path)
