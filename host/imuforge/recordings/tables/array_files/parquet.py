"""Reads a Parquet file a batch of rows at a time."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ... import limits
from ...file import File
from .. import column_names
from ..arrays import array_layout
from ..columns import UnclearError
from ..layout import Layout
from ..rows import BLOCK_CELLS, FIRST_ROWS, Cells, Source


def parquet_layout(file: File, most_values: int) -> Layout:
    try:
        import pyarrow as pa
        import pyarrow.parquet as pq
    except ImportError:
        raise UnclearError(
            f"{file} is Parquet, which needs pyarrow; install imuforge with its parquet extra, or `pip install pyarrow`"
        ) from None

    def damaged(error: Exception) -> UnclearError:
        return UnclearError(f"{file} is damaged ({' '.join(str(error).split())[:80]}); copy or save it again")

    def batches(rows: int) -> Iterator[list[Cells]]:
        try:  # As a dictionary, a long text that many rows repeat is held once.
            with file.path.open("rb") as stream, pq.ParquetFile(stream, read_dictionary=names) as table:
                for batch in table.iter_batches(rows, columns=names, use_threads=False):
                    batch.validate(full=True)
                    yield [_cells(pa, column) for column in batch.columns]
        except (pa.ArrowException, OSError, ValueError, IndexError) as error:
            raise damaged(error) from None

    try:
        with file.path.open("rb") as stream, pq.ParquetFile(stream) as table:
            fields = [field for field in table.schema_arrow if not pa.types.is_nested(field.type)]
            nested = [field.name for field in table.schema_arrow if pa.types.is_nested(field.type)]
            groups = [table.metadata.row_group(at) for at in range(table.num_row_groups)]
            names = [field.name for field in fields]
    except (pa.ArrowException, OSError, ValueError) as error:
        raise damaged(error) from None
    if len(fields) < 3 or len(set(names)) < len(names):
        raise UnclearError(f"{file} has no column of its own for each axis; save it with a row for each sample")
    if sum(own.num_rows for own in groups) * len(fields) > most_values or any(
        own.total_byte_size > limits.ARRAY_BYTES for own in groups
    ):
        raise OverflowError
    header = [_timed(field.name) if pa.types.is_temporal(field.type) else field.name for field in fields]
    first = next(batches(FIRST_ROWS), [np.empty(0)] * len(header))
    notes = [f"left out the columns {', '.join(nested[:5])}, which hold lists or records"] * bool(nested)
    return array_layout(file, header, first, Source(lambda _: batches(max(1, BLOCK_CELLS // len(header))), notes=notes))


def _timed(name: str) -> str:
    """The name of a column of dates or durations, which are read as seconds. pandas gives its index no name."""
    return "time (s)" if name.startswith("__index") else f"{column_names.name_and_unit(name)[0]} (s)"


def _cells(pa: Any, column: Any) -> Cells:
    kind = column.type
    if pa.types.is_dictionary(kind):
        distinct = np.array([*column.dictionary.to_pylist(), None], object)
        return np.asarray(distinct[column.indices.cast(pa.int64()).fill_null(-1).to_numpy()])
    if pa.types.is_temporal(kind) and hasattr(kind, "unit"):
        ticks = column.view(pa.int64() if kind.bit_width == 64 else pa.int32()).to_numpy(zero_copy_only=False)
        return np.asarray(ticks / 1000 ** ("s", "ms", "us", "ns").index(kind.unit))
    if pa.types.is_integer(kind) or pa.types.is_floating(kind):
        return np.asarray(column.to_numpy(zero_copy_only=False))
    return np.array(column.to_pylist(), object)
