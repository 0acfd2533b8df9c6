"""The table of CSV formats."""

import pkgutil
from importlib import import_module

import pytest

from imuforge.recordings import formats
from support.exports import EXPORTS, put, read


def test_every_module_that_recognises_a_table_is_listed_once():
    names = [module.name for module in pkgutil.iter_modules(formats.__path__)]
    recognising = [name for name in names if hasattr(import_module(f"{formats.__name__}.{name}"), "recognise")]
    assert sorted(formats.CSV_FORMATS) == recognising, "name each format once in CSV_FORMATS in formats/__init__.py"


def test_the_formats_that_take_anyones_table_come_last():
    assert formats.CSV_FORMATS[-3:] == ("generic", "wisdm", "headerless"), "put a new format above generic"


@pytest.mark.slow
def test_every_format_takes_a_made_up_file(tmp_path, monkeypatch):
    untried = set(formats.CSV_FORMATS) - {"plain", "usc_had"}  # which have tests of their own

    def watch(name):
        module = import_module(f"{formats.__name__}.{name}")
        recognise = module.recognise

        def watched(layout):
            if columns := recognise(layout):
                untried.discard(name)
            return columns

        monkeypatch.setattr(module, "recognise", watched)

    for name in untried:
        watch(name)
    for name, (_, files) in EXPORTS.items():
        read(put(tmp_path / name, files))
    assert not untried, f"give {untried} a file in EXPORTS in tests/support/exports.py that no earlier format takes"
