"""MicroPython firmware that is packed for a small file system."""

import ast

import pytest

import imuforge
from imuforge.device.building import packing
from imuforge.device.building.micropython import micropython_files
from imuforge.hardware.boards import load_board
from support import built, enrolling, micropython

AWKWARD = '''"""Two
lines."""  # and a comment
TEXT = """# no comment"""  # läuft
class Empty:
    """Only this."""
def fail():
    """One."""
    raise ValueError("#" + TEXT)
'''


def statements(source):
    """Each node but a docstring, with its line."""
    tree = ast.parse(source)
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(node) is not None:
            node.body = node.body[1:]
    return ast.dump(tree), [getattr(node, "lineno", 0) for node in ast.walk(tree)]


def test_dropping_comments_leaves_every_statement_on_its_line():
    sources = micropython_files(enrolling.MODEL, load_board("nano33ble"))[0]
    for source in [AWKWARD, *(text.decode() for text in sources.values())]:
        assert statements(packing.without_comments(source)) == statements(source)
    assert not any(words in packing.without_comments(AWKWARD) for words in ("lines", "a comment", "läuft", "Only"))


@pytest.mark.parametrize("bits", [64, 32])
def test_packed_modules_come_before_any_beside_them_and_a_traceback_fits_the_source(tmp_path, bits):
    (tmp_path / "har.py").write_text("raise SystemExit\n")
    main = b"import os, har\nprint(sorted(os.listdir('/imuforge_pack')))\nhar.fail()\n"
    files = packing.packed({"har.py": AWKWARD.encode(), "main.py": main})
    (tmp_path / packing.PACK).write_bytes(files[packing.PACK])
    done = micropython.attempt(tmp_path, files["main.py"].decode(), bits)
    said = (done.stdout + done.stderr).decode()
    assert "['har.py', 'imuforge_main.py']" in said
    assert 'har.py", line 8, in fail' in said and "ValueError: ## no comment" in said


def test_build_writes_the_sources_beside_a_pack_and_needs_none_where_there_is_room(tmp_path):
    model = built.ladder(3)
    nano, esp32 = (imuforge.build(model, board, tmp_path / board) for board in ("nano33ble", "esp32"))
    assert [path.name for path in nano.files] == ["imuforge.pack", "main.py"]
    assert nano.flash == sum(path.stat().st_size for path in nano.files)
    sources = micropython_files(model, load_board("nano33ble"))[0]
    assert {path.name: path.read_bytes() for path in nano.sources} == sources
    assert {path.parent for path in nano.sources} == {tmp_path / "nano33ble/source"}
    assert tmp_path / "esp32/har.py" in esp32.files and not esp32.sources
