"""Hive partitions: the columns that another program has moved into folders such as `n=100`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from urllib.parse import unquote

import pyarrow as pa

# As Arrow, polars and Spark write it; as DuckDB does; and pandas's missing number.
_NULLS = ("__HIVE_DEFAULT_PARTITION__", "NULL", "nan", "NaN")

Partition = Mapping[str, str | None]


def partition_of(path: Path, held: Sequence[str]) -> Partition:
    """The values that the file's folders give to columns which the file itself lacks."""
    pairs = (part.partition("=") for part in path.absolute().parent.parts)
    return {
        name: None if value in _NULLS else unquote(value)
        for name, sign, value in pairs
        if sign and name not in held
    }


def with_partition(table: pa.Table, partition: Partition, schema: pa.Schema) -> pa.Table:
    """The table with those of the partition's columns that the schema has."""
    for field in (field for field in schema if field.name in partition):
        value = pa.scalar(partition[field.name], pa.string())
        if pa.types.is_integer(field.type) and str(value).endswith(".0"):
            value = value.cast(pa.float64())  # pandas holds whole numbers with gaps as floats
        table = table.append_column(field.name, pa.repeat(value.cast(field.type), len(table)))
    return table
