"""Where the diagram of a body puts each position."""

from imuforge.report.body_diagram import place_of


def test_positions_are_placed_by_their_names():
    assert place_of("RL")[0] < 0 < place_of("LL")[0] and place_of("T")[0] == 0
    assert place_of("leftWrist") == place_of("wrist_L") == place_of("leftwrist") != place_of("wrist")
    assert place_of("chest")[1] > place_of("lower back")[1] > place_of("ankle")[1]
    assert [place_of(name) for name in ("imu2", "phone", "alarm", "gear", "手首")] == [None] * 5
