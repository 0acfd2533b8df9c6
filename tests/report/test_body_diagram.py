"""Where the diagram of a body puts each position."""

import pytest

import imuforge
from imuforge.report.body_diagram import place_of
from support import made_up


def test_positions_are_placed_by_their_names():
    assert place_of("RL")[0] < 0 < place_of("LL")[0] and place_of("T")[0] == 0
    assert place_of("leftWrist") == place_of("wrist_L") == place_of("leftwrist") != place_of("wrist")
    assert place_of("chest")[1] > place_of("lower back")[1] > place_of("ankle")[1]
    assert [place_of(name) for name in ("imu2", "phone", "alarm", "gear", "手首")] == [None] * 5


@pytest.mark.slow
@pytest.mark.parametrize("sensors", [["phone.acc"], ["phone.acc", "imu2.acc"], ["phone.acc", "ankle.acc"]])
def test_a_body_is_drawn_only_if_something_is_on_it(write_undrawn, figures, sensors):
    recordings = made_up.body(dict.fromkeys(sensors, ("kick",)), ("rest", "kick"), 12, subjects=("a", "b"))
    _, page = write_undrawn(recordings, imuforge.TrainOptions(model="lda", jobs=1))
    has_body = "ankle.acc" in sensors
    assert ("is placed by its name" in page, "says where on the body" in page) == (has_body, not has_body)
    if len(sensors) > 1:
        assert len(figures("The recommended" if has_body else "The front").figure.axes) == 1 + has_body
