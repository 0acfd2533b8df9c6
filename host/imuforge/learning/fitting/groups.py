"""The groups of a two-stage model: from a file, checked against the labels, or found from the data."""

import json
import re
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from imuforge_codegen.errors import ImuforgeError

from ...recordings.recording import Floats
from ...reporter import some

_EXAMPLE = 'write a line for each group, as in: still = ["sitting", "standing"]'
_MOST_BYTES = 1 << 20


def read_groups(path: Path) -> dict[str, list[str]]:
    """Read a TOML or JSON file that lists labels under each group's name."""
    try:
        with path.open("rb") as file:
            content = file.read(_MOST_BYTES + 1)
        if len(content) > _MOST_BYTES:
            raise ValueError("it is over 1 MiB")
        text = re.sub("\r\n?", "\n", content.decode(json.detect_encoding(content)))
        groups = json.loads(text, object_pairs_hook=_once) if text.lstrip().startswith("{") else tomllib.loads(text)
        if not groups:
            raise ValueError("it has no group")
    except OSError as error:
        raise ImuforgeError(f"cannot read {path} ({error.strerror}); give --groups a file, or auto") from None
    except UnicodeDecodeError:
        raise ImuforgeError(f"{path} is not in UTF-8; save it so") from None
    except (ValueError, RecursionError) as error:
        raise ImuforgeError(f"{path} is no list of groups ({error}); {_EXAMPLE}") from None
    for name, labels in groups.items():
        if not (isinstance(labels, list) and labels and all(isinstance(label, str) for label in labels)):
            raise ImuforgeError(f"in {path}, {name!r} is not a list of labels; {_EXAMPLE}")
    return dict(groups)


def _once(pairs: list[tuple[str, object]]) -> dict[str, object]:
    if len(dict(pairs)) < len(pairs):
        raise ValueError("it names a group twice")
    return dict(pairs)


def check_groups(groups: Mapping[str, Sequence[str]], labels: Sequence[str]) -> None:
    """Refuse groups that do not hold each label exactly once."""
    listed = [label for own in groups.values() for label in own]
    if strange := [label for label in listed if label not in labels]:
        raise ImuforgeError(f"--groups names {strange[0]!r}, which no recording has; choose from {some(labels, 30)}")
    if twice := [label for label in listed if listed.count(label) > 1]:
        raise ImuforgeError(f"--groups lists {twice[0]!r} twice; put each label in one group")
    if missing := [label for label in labels if label not in listed]:
        raise ImuforgeError(f"--groups leaves out {some(missing)}; put each label in one group")
    if not 1 < len(groups) < len(labels):
        raise ImuforgeError("--groups must give two groups or more, and one of them two labels or more")


def find_groups(distances: Floats) -> list[list[int]]:
    """Group the classes, the closest first, so that hard choices fall within groups. None takes over a third of all."""
    count = len(distances)
    most, groups = max(2, -(-count // 3)), [[number] for number in range(count)]
    for pair in np.argsort(distances, axis=None, kind="stable").tolist():
        one, other = (next(group for group in groups if number in group) for number in divmod(pair, count))
        if one is not other and len(one) + len(other) <= most:
            one += other
            groups.remove(other)
    return sorted(map(sorted, groups))
