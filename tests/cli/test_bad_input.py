"""Bad input gets one line with the cause and the remedy, exit status 2, and changes no file."""

import errno
import os
from dataclasses import replace

import pytest

import imuforge
from support import built, made_up


@pytest.fixture
def cluttered(project, recordings):
    made_up.write_tree(project / "one-class", made_up.study(["rest"]))
    made_up.write_tree(project / "short", made_up.study(seconds=3))
    made_up.write_tree(
        project / "no-gyro", [replace(r, sensors=r.sensors[:1], samples=r.samples[:, :3]) for r in recordings]
    )
    made_up.write(project / "short/stray.txt", "which would get a warning")
    (project / "empty").mkdir()
    text = (project / "model.json").read_text()
    made_up.write(project / "damaged.json", text[:300])
    made_up.write(project / "newer.json", text.replace('"version": 4', '"version": 5'))
    imuforge.save_model(built.model(built.inputs(4096, 1024)), project / "huge.json")
    for name in ("old.json", "old.csv", "out/har.c", "out/har.h", "out/firmware.elf", "out/firmware.hex"):
        made_up.write(project / name, "precious")
    return project


def snapshot(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


CASES = {
    "train nowhere -o old.json": "nowhere does not exist",
    "train empty -o old.json": "holds no recording",
    "train one-class -o old.json": "only one class, 'rest'",
    "train short --window 4 -o old.json": "shorter than the 4 s window",
    "train data/p1/rest -o old.json": "have no labels",
    "train data --sensors ankle -o old.json": "no sensor or position 'ankle'; give --sensors some of wrist,",
    "train data --subjects p7 -o old.json": "no subject 'p7'",
    "train data --window nan -o old.json": "--window cannot be nan",
    "train data --window 400 -o old.json": "must hold 4 to 4096",
    "train data --hop 0.01 -o old.json": "must hold 4 to 4096",
    "train data --rate -5 -o old.json": "--rate cannot be -5",
    "train data --seed -1 -o old.json": "--seed cannot be -1",
    "train data --model svm -o old.json": "invalid choice",
    "train data": "required: -o",
    "train data -o out": "out is a folder",
    "train data -o old.json/model.json": "part of its path is a file",
    "train data/p2 -o data/p1/rest/1.csv": "is a recording",
    "train data --flash lots -o old.json": "give bytes, as in 4096 or 4K",
    "train data --ram 0 -o old.json": "--ram cannot be 0",
    "train data --jobs 0 -o old.json": "--jobs cannot be 0",
    "select data --within 2": "--within cannot be 2",
    "select data --require ankle": "no position, kind or sensor 'ankle'",
    "select data --exclude wrist": "leaves no sensor",
    "select data --require gyro --exclude wrist.gyro": "gyro is both required and excluded",
    "select data --rates fast": "give numbers",
    "select data -o old.json": "cannot draw old.json",
    "evaluate data --subjects p1 --split subject": "use --split time",
    "inspect old.csv": "is not a recording",
    "inspect data --data-rate 0": "cannot have a rate of 0 Hz",
    "inspect data --columns time=t,acc.x": "--columns cannot take 'acc.x'",
    "inspect data --units acc=g,acc=mg": "--units gives acc twice",
    "inspect data --encoding klingon": "is no encoding",
    "inspect data --mapping old.json": "cannot use the mapping old.json",
    "inspect data --units g --save-mapping old.json": "is no mapping",
    "inspect nowhere --units g --save-mapping new.json": "nowhere does not exist",
    "import data": "required: -o",
    "import data nowhere -o new.h5": "nowhere does not exist",
    "import data -o out": "out is a folder",
    "import data -o old.json": "is not an imuforge store",
    "import data -o old.json/new.h5": "part of its path is a file",
    "import data -o new.h5 --save-mapping new.h5": "is the store itself",
    "export model.json --to c -o out --units g": "give --vectors too",
    "demo -o out --units g": "give DATA too",
    "predict nothing.json data -o old.csv": "cannot read nothing.json",
    "predict data model.json": "cannot read data",
    "predict model.json no-gyro -o old.csv": "lacks wrist.gyro",
    "predict model.json short -o old.csv": "shorter than the 4 s window",
    "predict model.json data -o model.json": "is the model itself",
    "predict damaged.json data -o old.csv": "damaged model file",
    "export newer.json --to c -o out": "upgrade imuforge",
    "export model.json --to rust -o out": "no target called 'rust'",
    "export model.json --to c --name 3d -o out": "cannot prefix C names",
    "export model.json --to c --vectors no-gyro -o out": "lacks wrist.gyro",
    "build model.json --board uno -o out": "no board called 'uno'; choose from esp32,",
    "build huge.json --board microbit -o out": "too big for microbit",
    "build --board microbit -o out": "MODEL --recorder is required",
    "build model.json --recorder --board microbit -o out": "not allowed with",
    "build model.json --rate 10 --board microbit -o out": "--rate only with --recorder",
    "build --recorder --rate 9000 --board microbit -o out": "give a --rate from 1 to",
    "build --recorder --rate nan --board microbit -o out": "give a --rate from 1 to",
    "build model.json --board old.toml -o out": "cannot read old.toml",
    "flash model.json --board microbit --port x": "no gyroscope",
    "flash model.json --board esp32": "found no esp32 on USB",
    "flash model.json --board esp32 --drive out": "leave out --drive",
    "record -o new --subject p1 --activities sit": "found no board on USB",
    "record -o new --subject ../p1 --activities sit": "cannot name a folder",
    "record -o new --subject p1 --activities sit,.hidden": "cannot name a folder",
    "record -o new --subject p1 --activities sit --seconds nan": "give --seconds from 1",
    "record -o old.json --subject p1 --activities sit": "cannot write into old.json",
    "monitor --seconds -1": "--seconds cannot be -1",
    "monitor --port ./no-such-port": "cannot open ./no-such-port",
    "doctor --board uno": "no board called 'uno'",
    "validate model.json data": "give --port or --emulate",
    "validate model.json data --emulate esp32 --image old.csv": "leave out --image",
    "validate model.json data --emulate microbit --junit model.json": "is the model itself",
    "validate model.json data --port ./no-such-port": "cannot open ./no-such-port",
    "validate model.json data --port x --image old.csv": "give it with --emulate",
    "validate model.json data --emulate microbit --image old.csv": "not a sound ELF",
    "validate model.json no-gyro --emulate microbit": "lacks wrist.gyro",
    "demo one-class -o out": "only one class",
    "juggle": "invalid choice",
}


@pytest.mark.slow
@pytest.mark.parametrize("line", CASES)
def test_one_line_status_2_and_nothing_changed(cluttered, run, line):
    before = snapshot(cluttered)
    done = run(line + " --json")
    assert (done.status, done.out) == (2, "")
    (message,) = done.err.splitlines()
    assert CASES[line] in message
    assert "; " in message, "a remedy follows the cause"
    assert snapshot(cluttered) == before


def test_a_disk_that_fills_on_the_second_file_leaves_both_old_ones(cluttered, run, monkeypatch):
    synced = []

    def fsync(descriptor):
        if synced:
            raise OSError(errno.ENOSPC, "No space left on device")
        synced.append(descriptor)

    monkeypatch.setattr(os, "fsync", fsync)
    before = snapshot(cluttered)
    done = run("export model.json --to c -o out")
    assert done.status == 2
    assert "No space left" in done.err
    assert snapshot(cluttered) == before
