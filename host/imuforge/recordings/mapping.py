"""The mapping file: reading options, saved as JSON."""

import json
import os
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, ValidationError

from imuforge_codegen.errors import ImuforgeError

from ..files import PathLike, write_files
from .options import ReadOptions

FILE_NAME = "imuforge-mapping.json"
"""A mapping of this name holds for its folder and those below it, with no flag."""

_VERSION = 2
"""Version 2 adds `interval_columns`. A mapping without it is saved as version 1, which older releases read."""
_LARGEST_BYTES = 1 << 20


class _Mapping(BaseModel):
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)

    version: Literal[1, 2]
    columns: dict[str, str] = {}
    units: dict[str, str] = {}
    rate_hz: float | None = None
    names: str | None = None
    intervals: str | None = None
    dates: Literal["dmy", "mdy"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    interval_columns: str | None = None


def save_mapping(options: ReadOptions, path: PathLike) -> None:
    """Write options as a mapping file. It names the table of intervals relative to itself, so both can move."""
    path = Path(path)
    saved = {**vars(options), "columns": dict(options.columns), "units": dict(options.units)}
    if options.intervals:
        try:
            saved["intervals"] = Path(os.path.relpath(options.intervals, path.parent)).as_posix()
        except ValueError:  # on another drive
            saved["intervals"] = Path(options.intervals).absolute().as_posix()
    given = {"version": _VERSION if options.interval_columns else 1} | {
        key: value for key, value in saved.items() if value
    }
    write_files({path: json.dumps(given, indent=2) + "\n"})


def load_mapping(path: PathLike) -> ReadOptions:
    """Read the options that `save_mapping` wrote."""
    path = Path(path)
    try:
        with path.open("rb") as file:
            content = json.loads(file.read(_LARGEST_BYTES))
        if isinstance(content, dict) and isinstance(version := content.get("version"), int) and version > _VERSION:
            raise ImuforgeError(f"it is of version {version}; upgrade imuforge")
        saved = _Mapping.model_validate(content).model_dump(exclude={"version"})
        return ReadOptions(**saved | {"intervals": saved["intervals"] and path.parent / saved["intervals"]})
    except OSError as error:
        cause = f"{error.strerror}; check its path and permissions"
    except ValidationError as error:
        fault = error.errors()[0]
        cause = f"{'.'.join(map(str, fault['loc'])) or 'its content'}: {fault['msg']}; correct it"
    except (ValueError, RecursionError) as error:
        cause = f"it is not JSON ({error}); correct it, or write it again with --save-mapping"
    except ImuforgeError as error:
        cause = str(error)
    raise ImuforgeError(f"cannot use the mapping {path}: {cause}")
