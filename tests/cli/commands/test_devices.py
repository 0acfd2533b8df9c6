"""The commands that concern a board, as a user types them."""

import json
import os
from importlib.metadata import PackageNotFoundError

import pytest

from imuforge.cli.commands import monitor
from imuforge.device import diagnosis
from imuforge.device.serial.protocol import Request
from support.fake_device import device, hello, plug_in, samples


@pytest.fixture
def tools_unchecked(monkeypatch):
    monkeypatch.setattr(diagnosis, "_TOOLS", {})


def verdicts(done):
    return {check["name"]: (check["verdict"], check["detail"]) for check in json.loads(done.out)["checks"]}


def test_boards_lists_all_nine_with_their_routes(run):
    routes = {board["name"]: board["route"] for board in json.loads(run("boards --json").out)["boards"]}
    micropython = ["esp32", "esp32-s3", "m5stickc-plus", "xiao-nrf52840-sense", "nano33ble"]
    bare_metal = {"microbit": "drive", "microbit-v2": "drive", "nrf52840-dk": "pyocd", "esp32-c3": "esptool"}
    assert routes == bare_metal | dict.fromkeys(micropython, "mpremote")


def test_a_dry_run_says_what_it_would_overwrite_and_run(run):
    done = run("flash --recorder --board esp32 --port somewhere --dry-run")
    assert done.status == 0
    assert "main.py on the board" in done.out and "mpremote connect port:somewhere fs cp" in done.out


def test_record_prompts_on_standard_error_and_gives_its_takes(run, project):
    with device({(Request.STREAM, b"\1"): [samples(*range(25))]}) as port:
        done = run(f"record -o data --subject p9 --activities hop --seconds 1 --countdown 1 --port {port} --json")
    assert [(take["samples"], take["dropped"]) for take in json.loads(done.out)["takes"]] == [(10, 0)]
    assert "1 of 1: hop" in done.err and (project / "data/p9/hop/1.csv").is_file()


def test_monitor_shows_each_decision_as_text_until_ctrl_c(run, monkeypatch):
    def live(decision, total, show=monitor.decision_line):
        if decision.label == "end":
            raise KeyboardInterrupt
        return show(decision, total)

    monkeypatch.setattr(monitor, "decision_line", live)
    with device({(Request.RELEASE, b""): [b"wa\x1blk 72%\r\nend 1%\r\n"]}, hello(7)) as port:
        done = run(f"monitor --port {port}")
    assert done.status == 0 and done.out.endswith(" s   72% #######...  wa\\x1blk\n")


@pytest.mark.slow
def test_monitor_stops_by_itself_and_gives_json(run):
    with device({(Request.RELEASE, b""): [b"walk 72%\r\n"]}, hello(7)) as port:
        (decision,) = json.loads(run(f"monitor --port {port} --seconds 1.5 --json").out)["decisions"]
    assert (decision["label"], decision["confidence"]) == ("walk", 72)


@pytest.mark.slow
def test_doctor_runs_the_tools_and_passes_with_no_board(run):
    done = run("doctor --json")
    found = verdicts(done)
    assert (done.status, found["ziglang"][0], found["unicorn"][0], found["ports"][0]) == (0, "ok", "ok", "note")


def test_doctor_fails_for_a_board_whose_programmer_and_port_are_missing(run, monkeypatch):
    def version(name):
        raise PackageNotFoundError(name)

    monkeypatch.setattr(diagnosis, "version", version)
    done = run("doctor --board esp32-c3 --json")
    found = verdicts(done)
    assert (done.status, found["esptool"][0], found["pyocd"][0], found["ports"][0]) == (1, "fault", "note", "fault")


def test_doctor_names_the_group_of_a_port_that_is_not_ours(run, project, usb, monkeypatch, tools_unchecked):
    (project / "port").touch()
    plug_in(usb, project / "port", "0d28:0204")
    assert "microbit or microbit-v2" in verdicts(run("doctor --json"))[str(project / "port")][1]
    monkeypatch.setattr(os, "access", lambda path, mode: False)
    done = run("doctor")
    assert done.status == 1 and f"usermod -aG {(project / 'port').group()}" in done.out


def test_doctor_asks_a_named_port_about_its_sensor(run, tools_unchecked):
    with device(greeting=hello(7), sensor=2) as port:
        verdict, detail = verdicts(run(f"doctor --port {port} --json"))["firmware"]
    assert verdict == "fault" and "model 00000007: no sensor answers" in detail
