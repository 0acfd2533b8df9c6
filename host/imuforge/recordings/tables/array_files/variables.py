"""Lays out named arrays, as MATLAB, NumPy and JSON files hold them, as one table."""

import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any, TypeAlias, TypeGuard

import numpy as np

from imuforge_codegen.inputs import AXES

from ....reporter import some
from ... import limits
from ...file import File
from .. import column_names
from ..arrays import array_layout, parted
from ..columns import NoHeaderError
from ..layout import Layout
from ..numerals import is_number, parse_or_nan
from ..rows import Cells, Source

_Variable: TypeAlias = Cells | list[Cells]
"""An array, or the arrays of takes that differ in length."""
_Columns: TypeAlias = list[tuple[str, Cells]]

_RATES = re.compile(r"fs|sr|hz|odr|(?:sampl(?:e|ing))?(?:rate|freq|frequency)(?:hz)?")
_HEADERS = ("columns", "columnnames", "names", "channels", "channelnames", "header", "headers", "featurenames")
_ROLES = dict.fromkeys(("y", "labels", "target", "targets", "activities", "classes"), "label")
_ROLES |= dict.fromkeys(("subjects", "subjectids", "groups", "users", "participants"), "subject")
_SPLIT = re.compile(r"(?i)[._]?(?<![a-z])(train|test|val|valid)(?![a-z])[._]?")


def variables_layout(file: File, load: Callable[[], Any]) -> Layout:
    """The table of what `load` gives: arrays and numbers, in lists and dictionaries. Its largest array leads."""
    variables = _variables(file, load())
    columns, is_cut, unused = _table(file, variables)
    scalars = {column_names.key(name): own.item() for name, own in variables.items() if _is_scalar(own)}
    rates = (own for name, own in scalars.items() if _RATES.fullmatch(name) and type(own) in (int, float))
    source = Source(
        lambda _: [[cells for _, cells in _table(file, _variables(file, load()))[0]]],
        rate_hz=next((float(rate) for rate in rates if 0.001 <= rate <= 100_000), None),
        is_cut=is_cut,
        notes=[f"left out the variables {some(unused)}, which do not go with the samples row by row"] * bool(unused),
        title=str(scalars.get("title", "")),
    )
    return array_layout(file, [name for name, _ in columns], [cells for _, cells in columns], source)


def _variables(file: File, content: Any) -> dict[str, _Variable]:
    """The arrays by name, with `X_train` and `X_test` end to end as `X`."""
    while isinstance(content, dict) and len(content) == 1 and isinstance(inner := next(iter(content.values())), dict):
        content = inner
    flat = list(islice(_flattened("", content, 0), limits.COLUMNS + 1))
    if len(flat) > limits.COLUMNS:
        raise NoHeaderError(f"{file} holds over {limits.COLUMNS:,} variables; keep only those of the samples")
    variables: dict[str, _Variable] = {}
    # Samples and labels must be laid in one order, whichever the file has.
    for name, own in sorted(flat, key=lambda pair: [part.lower() for part in _SPLIT.findall(pair[0])]):
        short = _SPLIT.sub("", name)
        if short not in variables:
            variables[short] = own
        elif _form(own) and _form(own) == _form(variables[short]):
            variables[short] = np.concatenate([variables[short], own])
        else:
            variables[name] = own
    return variables


def _form(variable: _Variable) -> object:
    """What two arrays must share to be laid end to end."""
    return isinstance(variable, np.ndarray) and variable.ndim and (variable.shape[1:], bool(_size(variable)))


def _flattened(name: str, value: Any, depth: int) -> Iterator[tuple[str, _Variable]]:
    if isinstance(value, np.ndarray) and value.dtype.names:
        value = {field: value[field] for field in value.dtype.names}
    elif isinstance(value, np.ndarray) and value.dtype == object:
        value = value.ravel().tolist()
    if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
        keys = list(dict.fromkeys(key for item in value for key in item))
        if len(keys) * len(value) > 2 * sum(map(len, value)) + limits.COLUMNS:
            return  # they are no records of one kind
        value = {key: [item.get(key) for item in value] for key in keys}
    if isinstance(value, list) and not _role(name) and all(isinstance(own, str) and is_number(own) for own in value):
        value = list(map(parse_or_nan, value))
    if isinstance(value, dict):
        for key, own in value.items() if depth < limits.NESTING else ():
            yield from _flattened(f"{name}.{key}" if name else str(key), own, depth + 1)
    elif (array := _array(value)) is not None:
        yield name, array
    elif isinstance(value, list):
        takes = [own for own in map(_array, value) if own is not None and own.ndim]
        if takes and len(takes) == len(value):
            yield name, takes


def _array(value: Any) -> Cells | None:
    """Numbers or text in a regular array, without any axis of length 1."""
    try:
        if isinstance(value, list) and any(isinstance(item, str) for item in value):
            return np.squeeze(
                np.array([item if isinstance(item, str | int | float) else None for item in value], object)
            )
        array = np.asarray(value, np.float64 if isinstance(value, list) else None)
    except (ValueError, TypeError, OverflowError):
        return None
    if array.dtype.kind == "M":
        array = (array.astype("datetime64[us]") - np.datetime64("1970")) / np.timedelta64(1, "s")
    return np.squeeze(array) if array.dtype.kind in "fiubSU" and array.size else None


def _is_scalar(variable: _Variable) -> TypeGuard[Cells]:
    return isinstance(variable, np.ndarray) and not variable.ndim


def _size(variable: _Variable) -> int:
    """How many numbers it holds."""
    return sum(own.size for own in (variable if isinstance(variable, list) else [variable]) if own.dtype.kind in "fiu")


def _table(file: File, variables: dict[str, _Variable]) -> tuple[_Columns, bool, list[str]]:
    """The columns, whether they hold several takes, and the names of the arrays that do not fit them."""
    lead = max(variables.values(), key=_size, default=np.empty(0))
    if _size(lead) < 2:
        raise NoHeaderError(f"{file} holds no array of samples; save one with a row for each sample")
    takes = [_columns(own) for own in _takes(variables, lead)]
    if any([name for name, _ in columns] != [name for name, _ in takes[0][0]] for columns, _ in takes):
        raise NoHeaderError(f"{file} holds takes that differ in their columns; give each kind a file of its own")
    columns, unused = takes[0]
    if len(takes) > 1:
        joined = parted([[cells for _, cells in own] for own, _ in takes])
        columns = [(name, cells) for (name, _), cells in zip(columns, joined, strict=True)]
    return columns, len(takes) > 1, unused


def _takes(variables: dict[str, _Variable], lead: _Variable) -> list[dict[str, Cells]]:
    """The variables of each take: of each window, each cell, or each matrix that bears a label as its name."""
    arrays = {name: own for name, own in variables.items() if isinstance(own, np.ndarray)}
    matrices = {name: own for name, own in arrays.items() if own.ndim == 2 and _size(own)}
    if isinstance(lead, np.ndarray) and lead.ndim < 3 and sum(bool(column_names.axis_in(own)) for own in matrices) < 3:
        widths, lengths = ({end(own.shape) for own in matrices.values()} for end in (min, max))
        if len(widths) == 1 < len(lengths) and not any(column_names.sensor_in(name)[0] for name in matrices):
            others = {name: own for name, own in arrays.items() if name not in matrices}
            return [others | {"": own, "label": np.array(name)} for name, own in matrices.items()]
        return [arrays]
    return _windows(variables, arrays, lead)


def _windows(variables: dict[str, _Variable], arrays: dict[str, Cells], lead: _Variable) -> list[dict[str, Cells]]:
    """The variables of each window or cell. Windows run along the first axis, or the last if the labels say so."""
    axis, count = 0, len(lead)
    lengths = {len(own) for name, own in arrays.items() if own.ndim == 1 and _role(name)}
    if isinstance(lead, np.ndarray) and lead.ndim == 3 and count not in lengths and lead.shape[2] in lengths:
        axis, count = 2, lead.shape[2]
    if count > limits.TAKES:
        raise OverflowError
    each: dict[str, _Variable] = {}
    for name, own in variables.items():
        if isinstance(own, np.ndarray) and own.ndim == 3:
            own = np.moveaxis(own, axis, 0)
        elif isinstance(own, np.ndarray) and own.ndim == 2 and _role(name) == "label" and _is_one_hot(own):
            own = own.argmax(axis=1)
        if not _is_scalar(own) and len(own) == count and column_names.key(name) not in _HEADERS:
            each[name] = own
    return [arrays | {name: np.asarray(own[at]) for name, own in each.items()} for at in range(count)]


def _is_one_hot(matrix: Cells) -> bool:
    return matrix.dtype.kind in "fiub" and bool((matrix.sum(axis=1) == 1).all())


def _role(name: str) -> str | None:
    """`label` or `subject`, if a variable's name stands for one."""
    key = column_names.key(name.rpartition(".")[2])
    return "label" if key in column_names.LABELS else "subject" if key in column_names.SUBJECTS else _ROLES.get(key)


def _columns(arrays: dict[str, Cells]) -> tuple[_Columns, list[str]]:
    """One take's columns, those of matrices first, and the names of the arrays of another length."""
    rows = max(max(arrays.values(), key=_size).shape)
    headers = [own.tolist() for name, own in arrays.items() if column_names.key(name) in _HEADERS and own.ndim == 1]
    has_xyz = "z" in (column_names.key(name.rpartition(".")[2]) for name in arrays)
    columns: _Columns = []
    unused = []
    for name, own in sorted(arrays.items(), key=lambda pair: -pair[1].ndim):
        role = None if has_xyz and name.rpartition(".")[2].lower() == "y" else _role(name)
        role = None if any(role == taken for taken, _ in columns) else role
        if own.ndim == 2 and rows in own.shape and min(own.shape) <= limits.COLUMNS:
            matrix = own if len(own) == rows else own.T
            columns += zip(_header(name, matrix.shape[1], headers), matrix.T, strict=True)
        elif own.shape == (rows,) or (role and not own.ndim):
            columns.append((role or name, np.broadcast_to(own if own.ndim or _size(own) else own.astype(object), rows)))
        elif own.ndim and column_names.key(name) not in _HEADERS:
            unused.append(name)
    if not columns:
        raise ValueError("its largest array is no table of samples")
    return columns, unused


def _header(name: str, width: int, headers: list[list[Any]]) -> list[str]:
    if width == 3 and column_names.sensor_in(name)[0] and not column_names.is_uncalibrated(name):
        return [f"{name} {axis}" for axis in AXES]
    return next(([str(cell).strip() for cell in own] for own in headers if len(own) == width), [""] * width)
