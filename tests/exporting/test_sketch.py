"""`export --to arduino --board`: the project's files, and what becomes of an earlier project in the same folder."""

import configparser
import re

import pytest

import imuforge
from imuforge import ImuforgeError
from imuforge.device.building.arduino import source_names
from imuforge.device.building.bare_metal import firmware_sources
from imuforge.hardware.boards import boards, load_board
from support import avr, built, live
from support.fake_device import Listener

MODEL = avr.enrolling_model("acc")


def export(folder, board, model=MODEL, **options):
    listener = Listener()
    imuforge.export(model, folder, to="arduino", board=board, reporter=listener, **options)
    return listener


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_text() for path in folder.rglob("*") if path.is_file()}


def own_board(folder, text):
    (folder / "mine.toml").write_text(text)
    return folder / "mine.toml"


@pytest.mark.parametrize("board", [board.name for board in boards()])
def test_every_board_has_a_whole_project(tmp_path, board):
    listener = export(tmp_path, board, name="gait")
    files, arduino = contents(tmp_path), load_board(board).arduino
    sources = {path.removeprefix("gait/src/"): text for path, text in files.items() if path.startswith("gait/src/")}
    assert set(re.findall(r'#include "(.*)"', "".join(sources.values()))) <= sources.keys() <= source_names("gait")
    assert "imu.c" in sources and not any("module" in warning or "replay" in warning for warning in listener.warned)
    assert not re.search(r"(\b|_)har(\b|_)", str(files), re.IGNORECASE)
    assert files["gait/sketch.yaml"] == f"default_fqbn: {arduino.fqbn}\n"

    ini = configparser.ConfigParser(inline_comment_prefixes=";")
    ini.read_string(files["platformio.ini"])
    environment = ini[f"env:{arduino.platformio.board}"]
    assert (tmp_path / ini["platformio"]["src_dir"] / "gait.ino").is_file()
    assert (environment["platform"], environment["framework"]) == (arduino.platformio.platform, "arduino")
    needs_library = "<Arduino_BMI270_BMM150.h>" in sources.get("bmi270.cpp", "")
    assert ("Arduino_BMI270_BMM150" in environment.get("lib_deps", "")) == needs_library == (board == "nano33ble")
    assert ("CDC_ON_BOOT=1" in environment.get("build_flags", "")) == (board in ("esp32-c3", "esp32-s3"))


def test_it_is_bare_metals_own_code_with_its_slots_in_the_same_place(tmp_path):
    export(tmp_path, "microbit-v2")
    sketch, bare = contents(tmp_path / "har/src"), firmware_sources(MODEL, load_board("microbit-v2"))
    assert sketch.pop("board.h") == bare["board.h"] + "#define BOARD_FLASH_PAGE 4096\n"
    assert {name for name in sketch if sketch[name] != bare.get(name)} == {"chip.cpp", "core.cpp", "core.h", "nordic.h"}


def test_a_name_leaves_the_users_own_words_alone(tmp_path):
    shape = built.inputs(positions=("har",))
    export(tmp_path, "esp32", built.model(shape, built.every_feature(shape)[:2], labels=("har", "HAR")), name="gait")
    files = contents(tmp_path / "gait/src")
    assert '\\"har\\"' in files["frame.h"] and '"HAR' in files["gait.c"]


def test_exporting_again_keeps_the_users_files_and_removes_only_our_stale_ones(tmp_path):
    export(tmp_path / "fresh", "esp32", live.model_of("mag"))
    folder = tmp_path / "used"
    export(folder, "esp32")
    own = {"har/har.ino": "// mine", "har/src/leds.cpp": "// mine too"}
    own["platformio.ini"] = (folder / "platformio.ini").read_text() + "upload_speed = 115200\n"
    for path, text in own.items():
        (folder / path).write_text(text)
    listener = export(folder, "esp32", live.model_of("mag"))
    assert contents(folder) == contents(tmp_path / "fresh") | own
    assert "har/har.ino" in listener.told[0]
    assert listener.warned == ["esp32 has no magnetometer for wrist.mag, so this firmware is for replay only"]


@pytest.mark.parametrize("options", [{"board": "esp32-s3"}, {"board": "esp32", "name": "gait"}])
def test_a_project_for_another_board_or_name_is_left_as_it_is(tmp_path, options):
    export(tmp_path, "esp32")
    before = contents(tmp_path)
    with pytest.raises(ImuforgeError, match="is for another board or sketch"):
        export(tmp_path, **options)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        ('base = "esp32"', "Sampler", "has a file called sampler already"),
        ('base = "esp32"', "../up", "--name"),
        ('base = "esp32"\narduino.fqbn = "rp2040:rp2040:rpipico"', "har", "does not run on the core rp2040:rp2040"),
        ('base = "esp32"\narduino.fqbn = "arduino:mbed_nano:nanorp2040connect"', "har", "`chip` must be nrf52840"),
        ('base = "esp32"\narduino.fqbn = "esp32"', "har", "arduino.fqbn: 'esp32' will not do"),
        ('base = "esp32"\narduino.platformio = { platform = "a\\nb", board = "c" }', "har", "platform: .* will not do"),
        ('base = "esp32"\nruntime = "arduino"', "har", "programmer.route must be arduino"),
        (avr.MEGA_FILE.partition("\narduino = ")[0].replace('base = "esp32"', 'title = ""'), "har", "no Arduino core"),
    ],
)
def test_a_board_or_name_that_cannot_build_is_refused(tmp_path, text, name, message):
    with pytest.raises(ImuforgeError, match=message):
        export(tmp_path / "out", own_board(tmp_path, text), name=name)
    assert not (tmp_path / "out").exists()


def test_only_arduino_takes_a_board(tmp_path):
    with pytest.raises(ImuforgeError, match="--board is for --to arduino"):
        imuforge.export(MODEL, tmp_path, to="c", board="esp32")
