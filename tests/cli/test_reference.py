"""The command reference is what the parser gives today, and the table of JSON keys has every command."""

from tools import command_reference

from imuforge.cli.commands import COMMANDS
from support.paths import ROOT


def test_the_page_is_current():
    current = command_reference.PAGE.read_text("utf-8") == command_reference.page()
    assert current, f"docs/reference/commands.md is out of date; run `{command_reference.REGENERATE}`"


def test_every_command_has_a_row_of_json_keys():
    page = (ROOT / "docs/reference/output.md").read_text("utf-8")
    missing = [name for name in COMMANDS if f"\n| `{name}` |" not in page]
    assert not missing, f"give {missing} a row in the table of JSON keys in docs/reference/output.md"
