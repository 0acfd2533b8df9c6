"""What files leave open is refused once with the whole command, or asked for in a terminal and saved."""

import io
import json
import shlex
import sys
from pathlib import Path

import pytest

import imuforge
from imuforge.cli.main import main
from support.exports import ACC, G, lines, put, whole

COLUMNS = "-,acc.x,acc.y,acc.z,-"
MAPPING = Path("my takes/imuforge-mapping.json")


@pytest.fixture(autouse=True)
def counts(tmp_path, monkeypatch):
    text = lines("", ["GO"] * 100, whole(ACC / G * 4096), ["STOP"] * 100)
    monkeypatch.chdir(put(tmp_path, {"my takes/wave/1.txt": text}))


def typing(monkeypatch, text):
    monkeypatch.setattr(sys, "stdin", io.StringIO(text))
    for stream in (sys.stdin, sys.stderr):
        monkeypatch.setattr(stream, "isatty", lambda: True)


def test_the_one_refusal_ends_in_a_command_that_works(capsys):
    assert main(["inspect", "my takes", "--json"]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    words = shlex.split(line.partition("check, and run: ")[2])
    words = words[words.index("inspect") :]
    assert words[3:] == [f"--columns={COLUMNS}", "--data-rate", "100", "--units", "acc=g/4096"]
    assert main(words) == 0
    (recording,) = json.loads(capsys.readouterr().out)["recordings"]
    assert recording["sensors"][0]["mean"] == pytest.approx(ACC.mean(axis=0), abs=0.01) and not MAPPING.exists()


def test_a_list_may_start_with_a_dash_and_a_repeated_flag_adds_to_it(capsys):
    flags = ["--columns", COLUMNS, "--rate", "50", "--units", "-g/4096", "--units", "gyro=dps"]
    assert main(["inspect", "my takes", "--json", *flags]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["recordings"][0]["sensors"][0]["mean"] == pytest.approx(-ACC.mean(axis=0), abs=0.01)
    assert "ignored --units gyro=dps" in found["warnings"][0]


def test_answers_in_a_terminal_are_checked_and_saved_as_the_folders_mapping(monkeypatch, capsys):
    typing(monkeypatch, "\n\nfast\n25 Hz\nfurlongs\ng/4000\n")
    assert main(["inspect", "my takes"]) == 0
    assert "cannot take 'fast'" in capsys.readouterr().err
    saved = imuforge.load_mapping(MAPPING)
    assert (saved.columns["acc.x"], saved.rate_hz, saved.units) == ("2", 25, {"acc": "g/4000"})
    assert imuforge.inspect("my takes").recordings[0].duration_s == 4


@pytest.mark.parametrize("typed", ["n\n", "y\n\n"])
def test_declining_gives_the_command_and_saves_nothing(monkeypatch, capsys, typed):
    typing(monkeypatch, typed)
    assert main(["inspect", "my takes"]) == 2
    assert "check, and run: " in capsys.readouterr().err and not MAPPING.exists()


def test_answers_about_one_file_are_not_saved_for_its_neighbours(monkeypatch, capsys):
    typing(monkeypatch, "\n" * 4)
    assert main(["inspect", "my takes/wave/1.txt"]) == 0
    assert "Next time, give --columns" in capsys.readouterr().err and not list(Path().rglob("*.json"))


def test_a_mapping_is_of_version_2_only_if_it_must_be():
    for options, version in (({"rate_hz": 5}, 1), ({"interval_columns": "label,first,last"}, 2)):
        imuforge.save_mapping(imuforge.ReadOptions(**options), MAPPING)
        assert json.loads(MAPPING.read_text()) == {"version": version, **options}
        assert imuforge.load_mapping(MAPPING) == imuforge.ReadOptions(**options)
