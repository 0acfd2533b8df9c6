"""In a folder, a damaged file costs that file, and a warning that holds for many is said once."""

import numpy as np
import pytest

from imuforge import DataPath, ImuforgeError, ReadOptions, inspect
from support.exports import ACC, TIME, lines, put, read
from support.made_up import HEADER

SOUND = lines(HEADER, TIME, ACC)
DAMAGED = {"empty": HEADER + "\n", "frozen": lines(HEADER, np.zeros(100), ACC), "garbled": SOUND + "1,x,2,3\n" * 50}


@pytest.mark.parametrize("damage", DAMAGED)
def test_a_damaged_file_costs_that_file(tmp_path, damage):
    put(tmp_path, {"walk/a.csv": SOUND, "walk/b.csv": DAMAGED[damage], "walk/c.csv": SOUND})
    recordings, said = read(tmp_path)
    assert [recording.source for recording in recordings] == ["walk/a.csv", "walk/c.csv"]
    assert said.startswith("skipped walk/b.csv: ") and said in inspect(tmp_path).warnings


def test_most_files_being_damaged_is_refused(tmp_path):
    with pytest.raises(ImuforgeError, match=r"b\.csv has no rows"):
        read(put(tmp_path, {"a.csv": SOUND, "b.csv": DAMAGED["empty"], "c.csv": DAMAGED["empty"]}))


def test_a_warning_about_sixty_files_is_said_once(tmp_path):
    def text(number):
        rows = np.delete(np.arange(100), range(50, 51 + number % 2))
        return lines(HEADER + ",volts", TIME[rows], ACC[rows] * (5 + number / 100), rows)

    _, said = read(put(tmp_path, {f"walk/{number:02}.csv": text(number) for number in range(60)}))
    files = "walk/00.csv, walk/01.csv, walk/02.csv and 57 more"
    implausible, *others = said.splitlines()
    assert others == [f"{files}: ignored the columns volts", f"{files}: filled 90 missing samples by interpolation"]
    assert implausible.startswith("walk/00.csv: wrist.acc has a typical") and implausible.endswith("and 56 more")


def test_what_programs_write_in_an_empty_cell_is_no_label_or_subject(tmp_path):
    labels = np.repeat(["sit", "NaN", "#N/A", "null", "nan"], 20)
    recordings, _ = read(put(tmp_path, {"a.csv": lines(HEADER + ",label,subject", TIME, ACC, labels, ["NaN"] * 100)}))
    found = [(r.subject, r.label, len(r.samples)) for r in recordings]
    assert found == [(None, "sit", 20), (None, None, 40), (None, "null", 20), (None, None, 20)]


@pytest.mark.parametrize(
    ("table", "columns"),
    [
        ("take,first,last,label\nexp01,1,30,sit\nexp01,41,100,walk\nexp02,1,100,run\n", None),
        ("file,start_sample,end_sample,label\nexp01_u7,0,30,sit\nexp01_u7,40,100,walk\nexp02_u7,0,100,run\n", None),
        ("1 sit 1 30\n1 walk 41 100\n2 run 1 100\n", "take,label,first,last"),
        ("n;what;a;b\n1;sit;1;30\n1;walk;41;100\n2;run;1;100\n", "take,label,first,last"),
    ],
    ids=["from 1", "from 0", "no header", "other names"],
)
def test_labels_by_sample_number(tmp_path, table, columns):
    put(tmp_path, {f"exp0{n}_u7.csv": lines(HEADER, 500 + TIME, ACC) for n in (1, 2)} | {"labels.txt": table})
    options = ReadOptions(
        intervals=tmp_path / "labels.txt", interval_columns=columns, names=columns and "{take}_{subject}"
    )
    found = [(r.label, r.samples) for r in inspect(DataPath(tmp_path, options)).recordings]
    assert found == [("sit", 30), (None, 10), ("walk", 60), ("run", 100)]
