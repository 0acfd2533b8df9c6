"""The page's messages name its fields, not flags."""

import re
from importlib.resources import files

import pytest

from imuforge.web.field_names import FIELDS, for_page


def test_each_field_is_on_the_page_under_the_name_that_messages_give_it():
    page = files("imuforge.web").joinpath("assets/index.html").read_text("utf-8")
    labels = [(label, re.sub(r"<.*?>", "", label).strip()) for label in re.findall(r"(?s)<label.*?</label>", page)]
    for name, words in FIELDS.values():
        assert any(f'name="{name}"' in label and text.startswith(words) for label, text in labels), name
    assert " --" not in page


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("use a shorter --window", "use a shorter “Window”"),
        ("check its unit (--units)", "check its unit (“Units”)"),
        ("give its rate with --rate (or --data-rate)", "give its rate with “Sample rate”"),
        ("say where it is with --drive", "say where it is with the command line's --drive"),
        ("it needs `pyocd erase --mass --port`", None),
        ("--rate.csv and a--units are empty", None),
    ],
)
def test_flags_become_fields_but_names_and_commands_stay(message, shown):
    assert for_page(message) == (shown or message)
