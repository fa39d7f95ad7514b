"""Reading Parquet files, in pieces of a bounded size."""

import math
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from rwsat_cli.store.migrations import require_known, upgraded_table
from rwsat_cli.store.partitions import partition_of, with_partition
from rwsat_cli.store.pieces import Piece
from rwsat_cli.store.rows import Loader, Rows
from rwsat_cli.store.schema import RunSchema, Schema
from rwsat_cli.store.tables import ForeignRows, as_piece, require_columns
from rwsat_cli.store.writing import GROUP_BYTES
from rwsat_cli.system.errors import InputError
from rwsat_cli.system.files import read_input, shown_name

_BUFFER_BYTES = 2**20


class ResultFile:
    """A Parquet file with a `command` column. It is open only while it is being read."""

    def __init__(self, path: Path) -> None:
        self.path, self.name = path, shown_name(path)
        # Parquet starts at its end, so what comes through a pipe has to be held.
        self._content = None if path.name != "-" and path.is_file() else read_input(path)
        self._stamp: tuple[int, int] | None = None
        self._metadata: pq.FileMetaData | None = None
        with self.opened() as file:
            self._metadata = file.metadata
            self.columns: list[str] = file.schema_arrow.names
            self.partition = {} if self._content else partition_of(path, self.columns)
            self.row_count: int = file.metadata.num_rows
            for version in self._distinct(file, "format_version"):
                require_known(version, self.name)
            commands = sorted(map(str, self._distinct(file, "command")))
        if "command" in self.partition:
            commands = [str(self.partition["command"])]
        elif "command" not in self.columns:
            raise ForeignRows(self.name, "it has no column `command`")
        if len(commands) > 1:
            raise InputError(
                f"{self.name} mixes rows of {' and '.join(commands[:2])}; keep one command a file"
            )
        self.command = commands[0] if commands else None

    def table(self, schema: Schema) -> pa.Table:
        with self.opened() as file:
            return upgraded_table(self.completed(file.read(), schema), schema.columns)

    def completed(self, table: pa.Table, schema: Schema) -> pa.Table:
        """Some of its rows, with the columns that its folders' names hold."""
        try:
            return with_partition(table, self.partition, schema.arrow)
        except pa.ArrowException as error:
            raise InputError(f"{self.name}: a folder's name holds a bad value ({error})") from None

    def rows(self, schema: RunSchema) -> Rows:
        require_columns(self.name, [*self.columns, *self.partition], schema.columns)
        with self.opened() as file:
            groups = [_RowGroup(self, schema, file, i) for i in range(file.num_row_groups)]
        return Rows(schema, [loader for group in groups for loader in group.loaders()])

    @contextmanager
    def opened(self) -> Iterator[pq.ParquetFile]:
        try:
            with self._source() as source:
                yield pq.ParquetFile(
                    source,
                    metadata=self._metadata,
                    buffer_size=_BUFFER_BYTES,
                    pre_buffer=False,
                    page_checksum_verification=True,
                )
        except (FileNotFoundError, PermissionError) as error:
            raise InputError(f"{self.name}: cannot read it ({error.strerror})") from None
        except (pa.ArrowException, OSError, UnicodeError) as error:
            if isinstance(error, MemoryError):
                raise
            if self._metadata is None:
                raise ForeignRows(self.name, "it is empty, cut short or not Parquet") from None
            cause = str(error).partition("\n")[0]
            raise InputError(f"{self.name} is damaged or foreign ({cause})") from None

    def _source(self) -> Any:
        if self._content is not None:
            return pa.BufferReader(self._content)
        status = self.path.stat()
        stamp = (status.st_mtime_ns, status.st_size)
        if self._stamp not in (None, stamp):
            raise InputError(f"{self.name} was replaced while it was being read; try again")
        self._stamp = stamp
        return pa.OSFile(os.fsencode(self.path))

    def _distinct(self, file: pq.ParquetFile, name: str) -> set[Any]:
        values: set[Any] = set()
        for group in range(file.num_row_groups if name in self.columns else 0):
            metadata = file.metadata.row_group(group)
            if constant := _constants(metadata, [name]):
                values.add(constant[name])
            elif metadata.num_rows:
                values.update(file.read_row_group(group, [name])[name].unique().to_pylist())
        return values


class _RowGroup:
    """One row group as pieces. Other programs, and format 1, write groups too large to hold."""

    def __init__(
        self, file: ResultFile, schema: RunSchema, parquet: pq.ParquetFile, number: int
    ) -> None:
        self._file, self._schema, self._number = file, schema, number
        metadata = parquet.metadata.row_group(number)
        types = {field.name: field.type for field in parquet.schema_arrow}
        shared = {one.name: one.type for one in schema.shared if one.name in types}
        self._constants = _constants(metadata, [n for n in shared if shared[n] == types[n]])
        self._unknown = [name for name in shared if name not in self._constants]
        size = 8 * sum(metadata.column(i).num_values for i in range(metadata.num_columns))
        self._rows = max(
            1, min(metadata.num_rows, 2 * GROUP_BYTES * metadata.num_rows // (size + 1))
        )
        self._count = math.ceil(metadata.num_rows / self._rows)
        # A group can only be read from its start, so the reader stays where it is between pieces.
        self._reader: Iterator[pa.RecordBatch] = iter(())
        self._names: list[str] = []
        self._read = 0
        self._skipped: dict[int, pa.RecordBatch] = {}

    def loaders(self) -> list[Loader]:
        return [partial(self._load, index) for index in range(self._count)]

    def _load(self, index: int, varying: Sequence[str]) -> Piece:
        names = [*self._unknown, *(name for name in varying if name in self._file.columns)]
        if names != self._names or (index < self._read and index not in self._skipped):
            self._reader, self._names, self._read, self._skipped = (
                self._batches(names),
                names,
                0,
                {},
            )
        while self._read <= index:
            self._skipped[self._read] = next(self._reader)
            self._read += 1
        if self._read == self._count:
            next(self._reader, None)  # which closes the file
        table = self._file.completed(pa.table(self._skipped.pop(index)), self._schema)
        piece = as_piece(self._schema, self._file.name, self._constants, table, varying)
        if self._count == len(piece.labels) == 1:
            self._constants, self._unknown = dict(piece.labels[0]), []
        return piece

    def _batches(self, names: list[str]) -> Iterator[pa.RecordBatch]:
        with self._file.opened() as file:
            yield from file.iter_batches(self._rows, [self._number], names, use_threads=False)


def _constants(group: pq.RowGroupMetaData, names: Sequence[str]) -> dict[str, Any]:
    """The columns that a row group's statistics show to be constant, which need no reading."""
    found: dict[str, Any] = {}
    for index in range(group.num_columns):
        column = group.column(index)
        statistics = column.statistics if column.path_in_schema in names else None
        if statistics is None or not statistics.has_null_count:
            continue
        if statistics.null_count == group.num_rows > 0:
            found[column.path_in_schema] = None
        # The least and the greatest of floats say nothing of any NaN among them.
        is_exact = statistics.null_count == 0 and isinstance(statistics.min, int | str)
        if is_exact and statistics.min == statistics.max:
            found[column.path_in_schema] = statistics.max
    return found
