"""Writes the command reference from the parser: `python tools/command_reference.py`.

It reads the parser's actions, since argparse's own formatting varies with the Python version and the terminal's width.
"""

import re
from argparse import Action, ArgumentParser, _SubParsersAction
from collections.abc import Callable, Iterator
from pathlib import Path

from imuforge.cli import flags, reading_flags, training_flags
from imuforge.cli.commands import COMMANDS
from imuforge.cli.parser import parser

PAGE = Path(__file__).parents[1] / "docs/reference/commands.md"
REGENERATE = "python tools/command_reference.py"

_INTRODUCTION = f"""\
<!-- Generated from the parser by `{REGENERATE}`. Do not edit. -->

# Commands

`imuforge COMMAND --help` lists a command's flags, and `imuforge --version` gives the release. Every command takes
`--json`, to print the result as one JSON object. `-o` is short for `--output`."""

_SHARED: dict[str, tuple[Callable[[ArgumentParser], None], str]] = {
    "Reading flags": (
        reading_flags.add_to,
        "How to read `DATA`, where its files do not say. With the training flags, `--rate` is the model's rate.",
    ),
    "Training flags": (training_flags.add_to, "What to train on, and within what budget."),
    "Refinement flags": (training_flags.add_refinements, "What a model can do besides classifying each window."),
}
"""The flags that are given once: by heading, the function that adds them and the words that introduce them."""

_PLACEHOLDERS = {"DATA": flags.DATA, "MODEL": flags.MODEL}


def page() -> str:
    """The whole reference, as Markdown that both GitHub and MkDocs render."""
    (commands,) = (action.choices for action in parser()._actions if isinstance(action, _SubParsersAction))
    shared: dict[str, set[str | None]] = {}  # a shared flag is known by its help, as `--rate` has several meanings
    shared_sections = []
    for heading, (add_flags, introduction) in _SHARED.items():
        add_flags(alone := ArgumentParser())
        actions = _own_actions(alone, shared)
        shared[heading] = {action.help for action in actions}
        shared_sections += [f"## {heading}", introduction, *_flag_table(alone, actions)]

    blocks = [
        _INTRODUCTION,
        "\n".join(f"- `{name}` is {_escaped(meaning)}." for name, meaning in _PLACEHOLDERS.items()),
        _table("Command", {_link(f"`{name}`"): summary for name, summary in COMMANDS.items()}),
    ]
    for name, command in commands.items():
        meanings = {action.help for action in command._actions}
        taken = {heading: helps for heading, helps in shared.items() if helps <= meanings}
        actions = _own_actions(command, taken)
        blocks += [f"## {name}", f"```text\n{_usage(command)}\n```", *_flag_table(command, actions)]
        if taken:
            blocks.append(f"Also: {', '.join(_link(heading.lower()) for heading in taken)}.")
    return "\n\n".join(blocks + shared_sections) + "\n"


def _own_actions(command: ArgumentParser, shared: dict[str, set[str | None]]) -> list[Action]:
    """The arguments that neither the introduction nor a shared section explains."""
    explained = set(_PLACEHOLDERS.values()).union(*shared.values())
    return [each for each in command._actions if each.dest not in ("help", "json") and each.help not in explained]


def _usage(command: ArgumentParser) -> str:
    """The positional arguments and the required flags."""
    alternatives = [group._group_actions for group in command._mutually_exclusive_groups if group.required]
    words = [f"({' | '.join(_spellings(action)[0] for action in group)})" for group in alternatives]
    for action in sorted(command._actions, key=lambda action: bool(action.option_strings)):
        if (action.required or not action.option_strings) and not any(action in group for group in alternatives):
            words.append({"?": "[{}]", "+": "{}..."}.get(str(action.nargs), "{}").format(_spellings(action)[0]))
    return " ".join([command.prog, *words, "[FLAGS]"])


def _flag_table(command: ArgumentParser, actions: list[Action]) -> Iterator[str]:
    """A row for each argument, and then which of them exclude each other."""
    if actions:
        yield _table("Argument", {", ".join(f"`{s}`" for s in _spellings(each)): each.help or "" for each in actions})
    for group in command._mutually_exclusive_groups:
        if not group.required and all(action in actions for action in group._group_actions):
            yield f"Give at most one of {', '.join(f'`{each.option_strings[0]}`' for each in group._group_actions)}."


def _spellings(action: Action) -> list[str]:
    """Each way to give an argument, as in `["--data-rate HZ", "--rate HZ"]`."""
    choices = action.choices and f"{{{','.join(action.choices)}}}"
    value = "" if action.nargs == 0 else str(action.metavar or choices or action.dest.upper())
    return [f"{flag} {value}".strip() for flag in action.option_strings or [""] if flag != "--output"]


def _table(subject: str, meanings: dict[str, str]) -> str:
    rows = (f"| {name} | {_escaped(meaning)} |" for name, meaning in meanings.items())
    return "\n".join([f"| {subject} | Meaning |", "|---|---|", *rows])


def _link(heading: str) -> str:
    return f"[{heading}](#{heading.strip('`').replace(' ', '-')})"


def _escaped(text: str) -> str:
    """Help text as Markdown: a word with markup characters in it, such as `<subject>/<label>`, becomes code."""
    text = text.replace("%%", "%").replace("|", "&#124;")
    return re.sub(r"`[^`]*`|(\S*[<*_]\S*)", lambda found: f"`{found[1]}`" if found[1] else found[0], text)


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8", newline="\n")
