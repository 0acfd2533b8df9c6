"""Splits a long table, whose rows come from several devices or sensors, into a table for each."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from imuforge_codegen.errors import ImuforgeError

from ...reporter import Collector, some
from .. import limits
from ..recording import Sensor
from ..tables import column_names
from ..tables.blocks import table_blocks
from ..tables.columns import Table
from ..tables.mixed_devices import are_measurements, device_name, sensor_named
from ..units import TO_SI, factor_of

_Device = tuple[str, ...]
"""What a row holds in each column that may name its device."""


def split_by_device(table: Table, notes: set[str]) -> list[Table]:
    """A table for each device or sensor that shares a subject with another. Each person may have one of their own."""
    if not table.columns.devices:
        return [table]
    whole = replace(table, columns=replace(table.columns, devices={}))
    try:
        rows = _count_rows(table)
    except ImuforgeError:  # which the reading reports
        return [whole]
    names = {at: {device[place] for _, device in rows} for place, at in enumerate(table.columns.devices)}
    kinds = next((at for at, own in names.items() if _is_unnamed(table) and any(map(sensor_named, own))), None)
    varying = [
        at
        for place, at in enumerate(names)
        if not are_measurements(names[at] - {""})
        and len(pairs := {(subject, device[place]) for subject, device in rows if device[place]}) > len(dict(pairs))
    ]
    if not (columns := [at for at in names if at in varying or at == kinds]):
        return [whole]
    counts: Counter[_Device] = Counter()
    for (_, device), count in rows.items():
        counts[tuple(dict(zip(names, device, strict=True))[at] for at in columns)] += count
    headed = some(table.columns.devices[at] for at in columns)
    remedy = "give each a file of its own, or, if they are one, add device=- to --columns"
    fault = f"its column {headed} shows rows of several devices or sensors ({some(map(' '.join, sorted(counts)))})"
    if table.columns.format == "plain":  # whose header itself names each device
        notes.add(f"{table.file.name}: {fault}; {remedy}")
        return [whole]
    parts = {device: _part(whole, dict(zip(columns, device, strict=True)), kinds, counts) for device in sorted(counts)}
    tables = [part for device, part in parts.items() if part and counts[device] > 1]
    sensors = [sensor for part in tables for sensor in part.columns.sensors]
    if not 0 < len(tables) <= limits.DEVICES or len(set(sensors)) < len(sensors):
        raise ImuforgeError(f"{table.file}: {fault}, which are over {limits.DEVICES} or too alike; {remedy}")
    if len(parts) > 1:
        notes.add(
            f"split the rows of a table by its column {headed} into {some((own.name for own in sensors), 8)}; "
            "if they are one sensor's, add device=- to --columns"
        )
    if left := [" ".join(device) or "no device" for device, part in parts.items() if not part or counts[device] < 2]:
        notes.add(f"left out a table's rows of {some(left)}")
    return tables


def _count_rows(table: Table) -> Counter[tuple[str, _Device]]:
    """How many rows of samples each subject has of each device."""
    columns, counts = table.columns, Counter[tuple[str, _Device]]()
    named = [*columns.devices, *([] if columns.subject is None else [columns.subject])]
    firsts = [channel.column for channel in columns.channels if channel.axis == "x"]
    for block in table_blocks(table, Collector(), firsts, named):
        used = np.isfinite([block.numbers[at] for at in firsts]).any(axis=0)
        codes = np.column_stack([block.names[at][0][used] for at in named])
        for own, count in zip(*np.unique(codes, axis=0, return_counts=True), strict=True):
            cells = tuple(block.names[at][1][code] for at, code in zip(named, own, strict=True))
            counts["".join(cells[len(columns.devices) :]), tuple(map(device_name, cells[: len(columns.devices)]))] += (
                int(count)
            )
        if len(counts) > limits.NAMES:
            break  # such a column holds measurements
    return counts


def _is_unnamed(table: Table) -> bool:
    """Whether a table has three axes, and its header does not say of which sensor."""
    axes = [column_names.axis_in(table.layout.header[channel.column]) for channel in table.columns.channels]
    return len(axes) == 3 and not any(axis and axis.kind for axis in axes)


def _part(table: Table, only: dict[int, str], kinds: int | None, devices: Counter[_Device]) -> Table | None:
    """The table of one device's rows, if they are an IMU's. The column `kinds` names their sensor."""
    kind = None if kinds is None else sensor_named(only[kinds])
    if not all(only.values()) or (kinds is not None and not kind):
        return None
    places = [
        _position(table.layout.header[at], name, is_kind=at == kinds)
        for place, (at, name) in enumerate(only.items())
        if len({device[place] for device in devices}) > 1
    ]
    has_positions = len({sensor.position for sensor in table.columns.sensors}) > 1
    channels = []
    for channel in table.columns.channels:
        position = "_".join(filter(None, [*places, channel.sensor.position * has_positions]))
        sensor = Sensor(position or channel.sensor.position, kind or channel.sensor.kind)
        unit = channel.unit if not kind or factor_of(channel.unit or "", TO_SI[kind]) else None
        channels.append(replace(channel, sensor=sensor, unit=unit))
    ignored = [name for name in table.columns.ignored if name not in (table.layout.header[at] for at in only)]
    columns = replace(table.columns, channels=channels, only=only, ignored=ignored)
    # Tracks are told apart by their files, so each part has one of its own.
    return replace(table, file=replace(table.file), columns=columns)


def _position(heading: str, name: str, is_kind: bool) -> str:
    """`left_wrist` for `Left Wrist`, and `node_2` for a bare number."""
    text = column_names.words(name)
    if is_kind:
        text = part[0] if (part := column_names.BODY_PART.search(text)) else ""
    elif text.isdigit():
        text = f"{re.sub(' ?id$', '', column_names.words(heading)) or 'device'} {text}"
    return text.replace(" ", "_")
