"""The parser: its table of commands, and what building it imports."""

import pkgutil
import subprocess
import sys

from imuforge.cli import commands


def test_help_imports_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "imuforge", "--help"], capture_output=True, text=True
    )
    assert "validate" in done.stdout
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "argparse" in imported
    assert not imported & {"numpy", "pydantic", "rich", "jinja2", "serial"}


def test_every_commands_file_is_in_the_table():
    files = {module.name.removesuffix("_") for module in pkgutil.iter_modules(commands.__path__)}
    assert files == commands.COMMANDS.keys(), "COMMANDS in cli/commands/__init__.py needs one line for each file there"
