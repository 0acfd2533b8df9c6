"""What makes way for new firmware on a MicroPython board, wherever a flash is cut short."""

import re
import zlib

import pytest

from imuforge.device.building import packing
from imuforge.device.flashing.board_files import StoredFile, Survey, clearance_for
from imuforge.hardware.littlefs import BLOCK, room_for

NAMES = ("har.py", "imuforge_app.py", "imuforge_board.py", "imuforge_link.py", "main.py")
OLD = {name: f"{name} = 'old'\n".encode() * 30 for name in (*NAMES, "imuforge_enrol.py")}
NEW = {name: OLD[name] if name in NAMES[-2:] else f"{name} = 'new'\n".encode() * 30 for name in NAMES}
DATA = {"boot.py": bytes(200), "imuforge_mine.py": bytes(200), "imuforge_wearer0.bin": bytes(200)}
THEIRS = {"main.py": b"mine" * 99, "har.py": b"mine too" * 99}


def survey(board, blocks):
    def stored(content):
        match = re.fullmatch(rb"(.*)(# Sealed by imuforge: (\w{8})\n)", content, re.DOTALL)
        sound = match and int(match[3], 16) == zlib.crc32(match[1])
        return StoredFile(size=len(content), seal=match[2].decode() if sound else None)

    free = blocks * BLOCK - room_for(map(len, board.values()))
    return Survey(free=free, files={name: stored(content) for name, content in board.items()})


def states(board, files, blocks):
    """The board and the backups after each step of a flash."""
    clearance, board = clearance_for(files, 0, survey(board, blocks)), dict(board)
    assert clearance.suffices
    saved = {name: board[name] for name in clearance.save}
    for name in clearance.remove:
        del board[name]
        yield dict(board), saved
    for name in sorted(files, key=lambda name: name == "main.py"):
        if board.get(name) != files[name]:
            assert room_for(map(len, [*board.values(), files[name]])) <= blocks * BLOCK
            yield {name: b""} | board, saved
            board[name] = files[name]
            yield dict(board), saved


@pytest.mark.parametrize("form", [packing.plain, packing.packed])
@pytest.mark.parametrize("blocks", [9, 99], ids=["full", "roomy"])
@pytest.mark.parametrize(
    "before", [THEIRS, packing.plain(OLD), packing.packed(OLD), OLD], ids=["theirs", "plain", "packed", "unsealed"]
)
def test_after_a_cut_at_any_step_nothing_is_lost_no_mixture_starts_and_the_next_flash_mends_it(before, blocks, form):
    files = form(NEW)
    precious = DATA | (before if before in (THEIRS, OLD) else {})
    for board, saved in states(before | DATA, files, blocks):
        assert precious.items() <= board.items() | saved.items()
        if board.get("main.py") not in (None, b"", THEIRS["main.py"]):
            assert board.items() >= files.items() or board.items() >= before.items()
        *_, (mended, saved_again) = states(board, files, blocks)
        assert mended.items() >= (files | DATA).items()
        assert precious.items() <= mended.items() | saved.items() | saved_again.items()
        assert all(name in files or name in precious or not content for name, content in mended.items())


def test_the_users_main_stays_until_it_is_replaced_unless_its_room_is_needed():
    files = packing.packed(NEW)
    assert clearance_for(files, 0, survey(THEIRS, 4)).remove == []
    assert clearance_for(files, 0, survey(THEIRS, 3)).remove == ["main.py", "har.py"]


def test_a_file_that_is_the_same_stays():
    assert "imuforge_link.py" not in clearance_for(packing.plain(NEW), 0, survey(packing.plain(OLD), 99)).remove


def test_room_is_kept_for_three_files_of_an_enrolment_of_which_some_may_be_there():
    assert clearance_for({}, BLOCK, survey({}, 9)).needed == 3 * BLOCK
    assert clearance_for({}, BLOCK, survey(DATA, 9)).needed == 2 * BLOCK
