"""The true number of steps or repetitions in some recordings, from a table of `recording,count`."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path, PurePosixPath

from imuforge_codegen.errors import ImuforgeError

from ...files import PathLike
from ...recordings import limits
from ...recordings.file import File
from ...recordings.options import ReadOptions
from ...recordings.recording import tidy_name
from ...recordings.tables import column_names, decoding
from ...recordings.tables.layout import candidate_layouts, split
from ...reporter import some

_RECORDINGS = ("recording", "file", "filename", "path", "source")
_COUNTS = ("count", "counts", "steps", "repetitions", "reps")
_WHOLE = re.compile(r"\+?(\d{1,9}|\d{1,3}(?:\D\d{3}){1,2})(?:[.,]00?)?")


def read_true_counts(given: PathLike | Mapping[str, int], sources: Sequence[str], all_read: bool) -> dict[str, int]:
    """The count of each of `sources` that the table names. If they are `all_read`, it may name no other."""
    rows = [("counts", *map(str, row)) for row in given.items()] if isinstance(given, Mapping) else _rows(Path(given))
    by_path: dict[str, set[str]] = {}
    for source in sources:
        for path in _paths(source):
            by_path.setdefault(path, set()).add(source)
    counts: dict[str, int] = {}
    for where, name, cell in rows:
        matches = sorted(by_path.get(tidy_name(PurePosixPath(name.replace("\\", "/")).as_posix()), ()))
        if not (matches or all_read):
            continue
        if len(matches) != 1:
            problem = f"could be {some(matches, 2)}" if matches else "is no labelled recording"
            raise ImuforgeError(f"{where}: {name!r} {problem}; give its path within the data, such as {sources[0]}")
        if not (whole := _WHOLE.fullmatch(cell)):
            raise ImuforgeError(f"{where}: {cell!r} is no count; give {name} a whole number, such as 120")
        count = int(re.sub(r"\D", "", whole[1]))
        if counts.setdefault(matches[0], count) != count:
            raise ImuforgeError(f"{where}: {name} has another count above; keep one of them")
    if not any(counts.values()):
        raise ImuforgeError("--counts has no count above 0; add a row of `recording,count` for each recording")
    return counts


def _paths(source: str) -> set[str]:
    """What a recording may be called: the path of any of its files, from any folder on, with or without the suffix."""
    first, *others = source.split("+")
    files = [PurePosixPath(source), PurePosixPath(first), *(PurePosixPath(first).parent / name for name in others)]
    whole = {tidy_name("/".join(file.parts[at:])) for file in files for at in range(len(file.parts))}
    return whole | {path.rpartition(".")[0] for path in whole if "." in path}


def _rows(path: Path) -> list[tuple[str, ...]]:
    """Each row's place in the file, its recording, and its count."""
    if not path.is_file() or path.stat().st_size > limits.WHOLE_FILE_BYTES:
        raise ImuforgeError(f"{path} is no table of counts; give --counts a small CSV file of `recording,count`")
    file = File(path, str(path), path.name, ReadOptions())
    for layout in candidate_layouts(file):
        keys = list(map(column_names.key, layout.header))
        name, count = (next((keys.index(n) for n in names if n in keys), None) for names in (_RECORDINGS, _COUNTS))
        if name is None or count is None:
            continue
        content = b"".join(lines.content for lines in decoding.line_blocks(file, layout.encoding, layout.skip))
        rows: list[tuple[str, ...]] = []
        for number, line in enumerate(layout.clean(content).decode().split("\n"), layout.skip + 1):
            cells = split(line, layout.delimiter) + [""] * len(keys)
            if any(cells) and not line.startswith("#"):
                rows.append((f"{file}, row {number}", cells[name], cells[count]))
        return rows
    raise ImuforgeError(f"{file} is no table of counts; give it the columns recording and count")
