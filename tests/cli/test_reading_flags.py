"""The flags that say how to read DATA reach the readers from every command, and can be saved."""

import json
from pathlib import Path

import pytest

import imuforge
from imuforge.cli.parser import parser
from support import made_up

FLAGS = (
    "--columns time=t,acc.x=A1 --units acc=g --data-rate 12.5 --names {subject}_{label}.csv --intervals times.csv "
    "--dates dmy --decimal comma --encoding cp1250"
)
OPTIONS = imuforge.ReadOptions(
    columns={"time": "t", "acc.x": "A1"},
    units={"acc": "g"},
    rate_hz=12.5,
    names="{subject}_{label}.csv",
    intervals=Path("times.csv"),
    dates="dmy",
    decimal="comma",
    encoding="cp1250",
)
LINES = {
    "demo": "demo data",
    "inspect": "inspect data",
    "import": "import data -o new.h5",
    "select": "select data",
    "train": "train data -o new.json",
    "evaluate": "evaluate data",
    "predict": "predict model.json data",
    "enrol": "enrol model.json data -o mine.json",
    "export": "export model.json --to c -o out --vectors data",
    "validate": "validate model.json data --emulate microbit",
    "report": "report data -o report.html",
    "study": "study walk-jump data -o out",
    "record": "record -o out --subject p1 --activities walk --no-wait --replay data",
    "monitor": "monitor model.json --replay data",
}


class Reached(Exception):
    pass


def test_these_are_all_the_commands_that_take_data():
    commands = parser()._subparsers._group_actions[0].choices
    assert {name for name, command in commands.items() if "DATA" in command.format_usage()} == LINES.keys()


@pytest.mark.parametrize("command", LINES)
def test_each_flag_reaches_the_library(run, monkeypatch, command):
    def called(*arguments, **keywords):
        raise Reached(*(value for value in (*arguments, *keywords.values()) if isinstance(value, imuforge.DataPath)))

    monkeypatch.setattr(
        imuforge, {"import": "import_recordings", "report": "write_report"}.get(command, command), called
    )
    imuforge.save_mapping(OPTIONS, "saved.json")
    for flags in (FLAGS, "--mapping saved.json"):
        with pytest.raises(Reached) as reached:
            run(f"{LINES[command]} {flags}")
        assert reached.value.args == (imuforge.DataPath(Path("data"), OPTIONS),)


@pytest.mark.slow
def test_a_saved_mapping_is_replaced_but_a_folders_own_is_added_to(run):
    for file, units in (("saved.json", {}), ("data/imuforge-mapping.json", {"mag": "gauss"})):
        for flags in ("--units mag=gauss", "--dates dmy"):
            assert run(f"inspect data {flags} --save-mapping {file}").status == 0
        assert imuforge.load_mapping(file) == imuforge.ReadOptions(units=units, dates="dmy")


@pytest.fixture
def untimed(project, recordings):
    """The project's recordings, with no time column."""
    for recording in recordings:
        header = ",".join(f"{sensor.name}.{axis}" for sensor in recording.sensors for axis in "xyz")
        made_up.write(project / "untimed" / recording.source, made_up.table(header, *recording.samples.T))


@pytest.mark.usefixtures("untimed")
@pytest.mark.slow
class TestFilesWithNoTime:
    TRAIN = "train untimed --model lda -o new.json"

    def test_they_need_a_rate(self, run):
        for line in ("inspect untimed", self.TRAIN):
            done = run(line)
            assert done.status == 2 and "-rate" in done.err
        found = json.loads(run("inspect untimed --rate 50 --json").out)["recordings"]
        assert {(recording["rate_hz"], recording["duration_s"]) for recording in found} == {(50, 10)}

    def test_the_models_rate_serves_for_them_with_a_warning(self, run):
        done = run(f"{self.TRAIN} --rate 25")
        assert done.status == 0 and "took --rate 25" in done.err
        assert "untimed --data-rate 25" in done.out, "the next command reads them in the same way"

    def test_but_not_over_their_folders_mapping(self, run):
        run("inspect untimed --rate 25 --save-mapping untimed/imuforge-mapping.json")
        done = run(f"{self.TRAIN} --rate 20")
        assert done.status == 0 and "took --rate" not in done.err
        assert imuforge.load_model("new.json") == imuforge.train(
            imuforge.DataPath("untimed", imuforge.ReadOptions(rate_hz=25)),
            imuforge.TrainOptions(model="lda", rate_hz=20),
        )
