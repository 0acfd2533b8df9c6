"""The flags that say how to read DATA, which every command that takes DATA has."""

from argparse import Action, ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import imuforge

from ..recordings.options import DataPath, ReadOptions, parse_columns, parse_units
from ..report.train_flags import flag_words
from ..reporter import Reporter
from .layout import path_word


class _Joined(Action):
    """Adds to a list with commas when its flag is given again, where the last would silently win."""

    def __call__(self, _: ArgumentParser, arguments: Namespace, value: Any, flag: str | None = None) -> None:
        earlier = getattr(arguments, self.dest)
        setattr(arguments, self.dest, f"{earlier},{value}" if earlier else value)


_FLAGS: dict[str, dict[str, Any]] = {
    "--columns": {
        "action": _Joined,
        "metavar": "time=t,acc.x=A1",
        "help": "what the columns hold: by name or number, or each in turn, as in time,acc.x,acc.y,acc.z",
    },
    "--units": {
        "action": _Joined,
        "metavar": "acc=g,time=ms",
        "help": "the units of acc, gyro, mag or time; for raw counts, as in acc=g/16384",
    },
    "--data-rate": {"metavar": "HZ", "type": float, "help": "the sample rate of files that have no time column"},
    "--names": {
        "metavar": "PATTERN",
        "help": "where paths give subject, label or position, as in {subject}_{label}_*.csv",
    },
    "--intervals": {
        "metavar": "FILE",
        "type": Path,
        "help": "a table of start, end and label, to label by time; or of first, last and label, by sample number",
    },
    "--interval-columns": {
        "metavar": "label,first,last",
        "help": "what each column of that table holds, if it has no header",
    },
    "--dates": {"choices": ("dmy", "mdy"), "help": "whether dates start with the day or the month"},
    "--decimal": {"choices": ("point", "comma"), "help": "the decimal mark, where numbers such as 1,234 leave it open"},
    "--encoding": {"metavar": "NAME", "help": "the code page of files that are not Unicode, such as cp1250"},
    "--mapping": {"metavar": "FILE", "type": Path, "help": "take these options from a file that --save-mapping wrote"},
}


def add_to(command: ArgumentParser, has_model_rate: bool = False, can_save: bool = False) -> None:
    """Adds the reading flags. `--rate` is short for `--data-rate`, unless the command uses it for the model's rate."""
    add = command.add_argument_group("how to read DATA, where its files do not say").add_argument
    for flag, settings in _FLAGS.items():
        add(flag, *(["--rate"] if flag == "--data-rate" and not has_model_rate else []), **settings)
    if can_save:
        meaning = "save these options; as imuforge-mapping.json in DATA, they need no flag"
        add("--save-mapping", metavar="FILE", type=Path, help=meaning)


def options(arguments: Namespace) -> ReadOptions:
    """The options that the flags give, over those of any `--mapping`."""
    flagged = ReadOptions(
        columns={} if arguments.columns is None else parse_columns(arguments.columns),
        units={} if arguments.units is None else parse_units(arguments.units),
        rate_hz=arguments.data_rate,
        names=arguments.names,
        intervals=arguments.intervals,
        dates=arguments.dates,
        decimal=arguments.decimal,
        encoding=arguments.encoding,
        interval_columns=arguments.interval_columns,
    )
    return flagged.over(imuforge.load_mapping(arguments.mapping)) if arguments.mapping else flagged


@contextmanager
def saving_options(arguments: Namespace, reporter: Reporter) -> Iterator[ReadOptions]:
    """Yields the options, and saves them to any `--save-mapping` once they have served to read the data."""
    given, file = options(arguments), arguments.save_mapping
    kept = _kept_options(file) if file and file.exists() else ReadOptions()
    yield given
    if file:
        imuforge.save_mapping(given.over(kept), file)
        reporter.tell(f"Wrote {file}")


def _kept_options(file: Path) -> ReadOptions:
    """What saving keeps of a mapping: all of a folder's own, which applies with no flag, and none of any other."""
    from ..recordings.mapping import FILE_NAME

    try:
        saved = imuforge.load_mapping(file)
    except imuforge.ImuforgeError:
        raise imuforge.ImuforgeError(f"{file} is there, and is no mapping; give --save-mapping another path") from None
    return saved if file.name == FILE_NAME else ReadOptions()


def data(arguments: Namespace) -> DataPath:
    return DataPath(arguments.data, options(arguments))


def optional_data(arguments: Namespace, path: Path | None, name: str) -> DataPath | None:
    """The recordings of the optional argument `name`. Without it, a reading flag is refused."""
    if path is None and (given := _given(arguments)):
        raise imuforge.ImuforgeError(
            f"{next(iter(given))} says how to read recordings; give {name} too, or leave it out"
        )
    return None if path is None else DataPath(path, options(arguments))


def data_words(arguments: Namespace, path: Path | None = None) -> list[str]:
    """DATA and these flags as they were given, for a suggested command that must read it in the same way."""
    flags = (word for flag, value in _given(arguments).items() for word in flag_words(flag, value))
    return [path_word(path or arguments.data), *flags]


def _given(arguments: Namespace) -> dict[str, object]:
    return {flag: value for flag in _FLAGS if (value := getattr(arguments, flag[2:].replace("-", "_"))) is not None}
