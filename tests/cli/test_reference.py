"""The command reference is what the parser gives today."""

from tools import command_reference


def test_the_page_is_current():
    current = command_reference.PAGE.read_text("utf-8") == command_reference.page()
    assert current, f"docs/reference/commands.md is out of date; run `{command_reference.REGENERATE}`"
