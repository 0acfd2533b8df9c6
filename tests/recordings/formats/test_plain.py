"""The plain CSV in each dialect, its units, and the faults that are named by row."""

import numpy as np
import pytest

from imuforge import DataWarning, ImuforgeError, inspect, read_recordings
from imuforge.recordings.tables.csv_writing import csv_text
from support.made_up import HEADER, resting, table, write

TIME = np.arange(100) / 50
CLEAN = table(HEADER + ",label", TIME, np.arange(100) / 8, [-0.5] * 100, [6.25] * 100, ["Gehen über"] * 100)


def read(tmp_path, text, encoding="utf-8"):
    return read_recordings(write(tmp_path / "r.csv", text, encoding))


def european(text):
    header, body = text.replace(",", ";").split("\n", 1)
    return header + "\n" + body.replace(".", ",")


def each_cell(text, form):
    return "".join(",".join(form.format(cell) for cell in line.split(",")) + "\n" for line in text.splitlines())


FORMS = {
    "clean": (CLEAN, "utf-8"),
    "byte-order mark": (CLEAN, "utf-8-sig"),
    "UTF-16": (CLEAN, "utf-16"),
    "UTF-16 with no mark": (CLEAN, "utf-16-le"),
    "Windows-1252": (CLEAN, "cp1252"),
    "other accents and spaces": (CLEAN.replace(" ü", "\xa0u\u0308", 10), "utf-8"),
    "CRLF": (CLEAN.replace("\n", "\r\n"), "utf-8"),
    "CR": (CLEAN.replace("\n", "\r"), "utf-8"),
    "tabs": (CLEAN.replace(",", "\t"), "utf-8"),
    "decimal commas": (european(CLEAN), "utf-8"),
    "quoted": (each_cell(CLEAN, '"{}"'), "utf-8"),
    "padded": (each_cell(CLEAN, " {} "), "utf-8"),
    "title rows": ("Monday, second try\n\n" + CLEAN, "utf-8"),
    "empty rows": (CLEAN.replace("\n1.0,", "\n\n,,,,\n1.0,") + "\n\n", "utf-8"),
    "comment": (CLEAN.replace("\n1.0,", "\n# a, b, c, d, e, f, g\n#0.99,1,2,3,x\n1.0,"), "utf-8"),
    "header as a comment": ("# " + CLEAN, "utf-8"),
    "trailing separators": (CLEAN.replace("\n", ",\n"), "utf-8"),
    "no last newline": (CLEAN.rstrip(), "utf-8"),
    "cut-off last line": (CLEAN + "2.0,12.5,-", "utf-8"),
    "letter case": (CLEAN.replace("time_s", "Time_S").replace("acc.x", "ACC.X"), "utf-8"),
    "column order": ("".join(",".join(line.split(",")[::-1]) + "\n" for line in CLEAN.splitlines()), "utf-8"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_as_the_clean_file(tmp_path, form):
    (recording,) = read(tmp_path, *FORMS[form])
    assert (recording.label, recording.rate_hz, recording.sensors[0].name) == ("Gehen über", 50, "wrist.acc")
    assert recording.samples.tolist() == [[row / 8, -0.5, 6.25] for row in range(100)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "\n", "no rows of samples"),
        (HEADER + "\n0,1,2,3\n", "no two complete rows"),
        (CLEAN.replace("time_s", "when"), "no time column"),
        (CLEAN.replace("acc.z", "acc.y"), "wrist.acc has columns for x, y, y"),
        (CLEAN.replace("acc.z", "acc.z (furlongs)"), "'furlongs' is no unit of wrist.acc"),
        (resting([0] * 50 + [1] * 50), "time stands still"),
        (resting(TIME[::-1]), "runs backwards"),
        ("a,b\n1,2\n", "is not a recording"),
        ("", "is not a recording"),
    ],
    ids=lambda value: value if "\n" not in value else "",
)
def test_a_bad_file_is_refused_by_name_and_row(tmp_path, text, message):
    with pytest.raises(ImuforgeError, match=f"r.csv.*{message}"):
        read(tmp_path, text)


@pytest.mark.parametrize("label", ["007", "NA", "None", "1.50", "#1"])
def test_a_label_that_looks_like_something_else_stays_text(tmp_path, label):
    assert read(tmp_path, CLEAN.replace("Gehen über", label))[0].label == label


@pytest.mark.parametrize(("unit", "gravity"), [("m/s^2", 9.80665), ("g", 1), ("mg", 1000)])
def test_declared_units_become_si(tmp_path, unit, gravity):
    header = f"time_s,wrist.acc.x ({unit}),wrist.acc.y [{unit}],wrist.acc.z ({unit})"
    found = inspect(write(tmp_path / "r.csv", resting(TIME, header, gravity)))
    assert found.recordings[0].sensors[0].mean[2] == pytest.approx(9.80665, abs=1e-5)
    assert not [warning for warning in found.warnings if "unit" in warning]


@pytest.mark.parametrize(("declared", "gravity", "likely"), [(" (g)", 9.8, "m/s²"), ("", 1, "g"), ("", 1000, "mg")])
def test_a_unit_that_physics_contradicts_gets_a_warning(tmp_path, declared, gravity, likely):
    header = ",".join(["time_s", *(f"wrist.acc.{axis}{declared}" for axis in "xyz")])
    with pytest.warns(DataWarning, match=f"wrist.acc .* its unit is probably {likely}"):
        read(tmp_path, resting(TIME, header, gravity))


def test_a_gyroscope_in_degrees_gets_a_warning(tmp_path):
    with pytest.warns(DataWarning, match="probably deg/s"):
        read(tmp_path, resting(TIME, HEADER.replace("acc", "gyro"), 250))


def test_a_misspelt_column_is_named(tmp_path):
    with pytest.warns(DataWarning, match="ignored the columns lable"):
        read(tmp_path, CLEAN.replace("label", "lable"))


def test_written_text_cannot_become_a_formula():
    rows = [["=1+1", "@x", "+cmd", "-a", "-1", -2.5, 'a,"b"']]
    assert csv_text([], rows).strip() == '\'=1+1,\'@x,\'+cmd,\'-a,-1,-2.5,"a,""b"""'
