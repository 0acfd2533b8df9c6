"""No reading option is ignored in silence."""

import pytest

from imuforge import import_recordings
from support.exports import ACC, TIME, dated, lines, put, read

AXES = "wrist.acc.x,wrist.acc.y,wrist.acc.z"
FILE = {"p1_a.csv": lines(f"time,{AXES},label", dated(TIME), ACC, ["sit"] * 100)}


@pytest.mark.parametrize(
    ("options", "flag"),
    [
        ({"units": {"gyro": "deg/s"}}, "--units gyro=deg/s"),
        ({"units": {"ankle.acc": "g"}}, "--units ankle.acc=g"),
        ({"units": {"time": "ms"}}, "--units time=ms"),
        ({"rate_hz": 25}, "--data-rate 25"),
        ({"names": "{subject}_{label}"}, "{label} in --names"),
        ({"dates": "mdy"}, "--dates"),
        ({"decimal": "comma"}, "--decimal comma"),
        ({"interval_columns": "label,first,last"}, "--interval-columns"),
    ],
)
def test_an_option_with_nothing_to_act_on_gets_a_warning(tmp_path, options, flag):
    assert f"ignored {flag}" in read(put(tmp_path, FILE), **options)[1]


def test_options_that_serve_get_none(tmp_path):
    put(tmp_path, {"p1_a.csv": lines(f"time,{AXES}", dated(TIME, "%d/%m/%Y %H:%M:%S.%f"), ACC)})
    options = {"units": {"acc": "m/s2"}, "rate_hz": 50, "names": "{subject}_{label}", "dates": "dmy"}
    assert read(tmp_path, **options, decimal="point", encoding="cp1250")[1] == ""


@pytest.mark.slow
def test_a_store_takes_no_options(tmp_path):
    import_recordings(tmp_path / "all.h5", put(tmp_path / "data", FILE))
    assert "ignored --units, --data-rate" in read(tmp_path / "all.h5", rate_hz=25, units={"acc": "g"})[1]
