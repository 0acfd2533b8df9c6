"""The room that a file takes, against MicroPython's own LittleFS."""

from imuforge.files import shipped
from imuforge.hardware.littlefs import BLOCK, ROOT_FOLDER, room_for
from support import micropython

ENDS = [128, 4096, 8188, 12_276, 16_368, 20_452, 36_804, 69_508]
SIZES = [0, *ENDS, *(end + 1 for end in ENDS)]

WRITE_EACH = f"""
import sys
sys.path.append({str(shipped("firmware") / "micropython/virtual")!r})
import virtual_flash
files = virtual_flash.open_image("image", 64 * 4096, "empty")
for size in {SIZES}:
    with files.open("file", "wb") as file:
        file.write(bytes(size))
    print(64 - files.statvfs("/")[3])
"""


def test_the_room_is_right_on_both_sides_of_a_blocks_end(tmp_path):
    (tmp_path / "image").touch()
    (tmp_path / "empty").mkdir()
    used = [BLOCK * int(blocks) for blocks in micropython.run(tmp_path, WRITE_EACH).split()]
    assert used == [ROOT_FOLDER + room_for([size]) for size in SIZES]
    assert all(room_for([end + 1]) == room_for([end]) + BLOCK for end in ENDS)
