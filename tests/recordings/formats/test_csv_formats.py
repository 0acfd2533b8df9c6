"""The table of CSV formats."""

import pkgutil
from importlib import import_module

from imuforge.recordings import formats


def test_every_module_that_recognises_a_table_is_listed_once():
    names = [module.name for module in pkgutil.iter_modules(formats.__path__)]
    recognising = [name for name in names if hasattr(import_module(f"{formats.__name__}.{name}"), "recognise")]
    assert sorted(formats.CSV_FORMATS) == recognising
