"""The ESP-IDF and Zephyr examples, built by their own CMake files against stand-ins for the SDKs, and run here."""

import sys

import pytest

import imuforge
from support import built, enrolling, exported, host_c, made_up

pytestmark = pytest.mark.slow

UART = "CONFIG_ESP_CONSOLE_UART;CONFIG_ESP_CONSOLE_UART_NUM=0"
UART_AND_USB = f"{UART};CONFIG_ESP_CONSOLE_SECONDARY_USB_SERIAL_JTAG"
USB = "CONFIG_ESP_CONSOLE_USB_SERIAL_JTAG"
FLAGS = ["-std=gnu17", "-Wall", "-Wextra", "-Wshadow", "-Wdouble-promotion", "-Wpointer-arith", "-Werror"]

# A hop is more than the longest request.
SHAPE = built.inputs(100, 100).model_copy(update={"rate_millihz": 800_000})
MODEL = built.model(SHAPE, built.every_feature(SHAPE)[::9])
COUNTS = made_up.hard_counts(100, 3)
COUNTS[:10] = 0x0A0D  # line ends


@pytest.fixture(autouse=True)
def sdks(monkeypatch):
    monkeypatch.setenv("IDF_PATH", str(exported.STAND_INS / "esp-idf"))
    monkeypatch.setenv("ZEPHYR_BASE", str(exported.STAND_INS / "zephyr"))


def cmake(project, *options):
    flags = f"-DCMAKE_C_FLAGS={' '.join(FLAGS)} -fsanitize=undefined -fno-sanitize-recover=all"
    # Naming the compiler as known to work saves CMake's trial builds.
    compiler = [f"-DCMAKE_C_COMPILER={host_c.require('gcc')}", "-DCMAKE_C_COMPILER_FORCED=1"]
    host_c.run([host_c.require("cmake"), "-B", "build", flags, *compiler, *options], project)
    host_c.run(["cmake", "--build", "build"], project)
    return project / "build/program"


@pytest.mark.parametrize(("console", "cable"), [(UART, []), (USB, ["usb"])], ids=["uart", "usb"])
def test_the_esp_idf_example_validates_on_its_console(tmp_path, console, cable):
    imuforge.export(MODEL, tmp_path, to="esp-idf")
    program = cmake(tmp_path / "examples/classify", f"-DCONSOLE={console}")
    exported.assert_validates([program, *cable], MODEL, COUNTS)


def test_an_esp_idf_project_with_a_sensor_and_a_second_model_answers_on_either_cable(tmp_path):
    imuforge.export(MODEL, tmp_path / "har", to="esp-idf")
    imuforge.export(built.ladder(2), tmp_path / "fall", to="esp-idf", name="fall")
    project = tmp_path / "har/examples/classify"
    exported.edit(project / "CMakeLists.txt", '/../.."', f'/../.." "{tmp_path}/fall"')
    exported.give_a_sensor(project / "main/main.c")
    exported.edit(project / "main/main.c", '"har_serial.h"', '"har_serial.h"\n#include "fall_serial.h"')
    program = cmake(project, f"-DCONSOLE={UART_AND_USB}")
    assert exported.printed([program], 2) == exported.first_lines(MODEL, 2)
    for cable in ([], ["usb"]):
        exported.assert_validates([program, *cable], MODEL, COUNTS)


def test_the_zephyr_sample_validates(tmp_path):
    imuforge.export(MODEL, tmp_path, to="zephyr", name="Gait_2")
    program = cmake(tmp_path / "samples/classify", f"-DPYTHON={sys.executable}")
    exported.assert_validates([program], MODEL, COUNTS)


def test_a_zephyr_application_with_a_sensor_and_a_second_model_prints_and_validates(tmp_path):
    imuforge.export(MODEL, tmp_path / "har", to="zephyr")
    imuforge.export(built.ladder(2), tmp_path / "fall", to="zephyr", name="fall")
    project = tmp_path / "har/samples/classify"
    exported.edit(project / "prj.conf", "CONFIG_SERIAL=y", "CONFIG_SERIAL=y\nCONFIG_IMUFORGE_FALL=y")
    exported.edit(project / "prj.conf", "CONFIG_SERIAL=y", "CONFIG_SERIAL=y\nCONFIG_IMUFORGE_FALL_SERIAL=y")
    exported.give_a_sensor(project / "src/main.c")
    exported.edit(project / "src/main.c", '"har_serial.h"', '"har_serial.h"\n#include "fall_serial.h"')
    exported.edit(project / "src/main.c", "har_serial_poll();", "har_serial_poll(); fall_serial_poll();")
    program = cmake(project, f"-DPYTHON={sys.executable}", f"-DEXTRA_ZEPHYR_MODULES={tmp_path}/fall")
    assert exported.printed([program], 2) == exported.first_lines(MODEL, 2)
    exported.assert_validates([program], MODEL, COUNTS)


def test_an_esp_idf_project_enrols_into_the_storage_that_it_gives(tmp_path):
    imuforge.export(enrolling.MODEL, tmp_path, to="esp-idf")
    exported.give_storage(tmp_path / "examples/classify/main/main.c", '"har_serial.h"', "for (int64_t due_us")
    program = cmake(tmp_path / "examples/classify", f"-DCONSOLE={UART}")
    exported.assert_enrols([program], enrolling.MODEL, enrolling.counts(0))


def test_a_zephyr_application_prints_the_unknown_and_needs_storage_to_enrol(tmp_path):
    imuforge.export(enrolling.MODEL, tmp_path, to="zephyr")
    exported.give_a_sensor(tmp_path / "samples/classify/src/main.c")
    program = cmake(tmp_path / "samples/classify", f"-DPYTHON={sys.executable}")
    lines = exported.first_lines(enrolling.MODEL, 6)
    assert "unknown 0%\r\n" in lines and exported.printed([program], 6) == lines
    with pytest.raises(imuforge.ImuforgeError, match="nowhere to keep an enrolment"):
        exported.assert_enrols([program], enrolling.MODEL, enrolling.counts(0))
