"""The journal: finished runs, appended to files in a hidden folder beside the output.

A part is a series of records: a label as JSON, Arrow rows, and a checksum. Reading a part stops at
the first record that is torn, so its runs count as missing. Nothing is ever appended to a part of
an earlier process, so a part has one format.
"""

import json
import os
import struct
import threading
import time
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np
import pyarrow as pa

from rwsat_cli.store.columns import arrow_schema
from rwsat_cli.store.lock import PLAN_NAME, checkpoint_files, journal_folder, journal_parts
from rwsat_cli.store.migrations import later_columns, require_known, upgraded
from rwsat_cli.store.pieces import Piece
from rwsat_cli.store.plan import Plan, decoded_plan
from rwsat_cli.store.rows import Loader, Rows
from rwsat_cli.store.schema import Label, RunSchema, Schema
from rwsat_cli.store.soundness import checked_piece, decoding
from rwsat_cli.store.tables import with_later_values
from rwsat_cli.system.errors import RunError
from rwsat_cli.system.files import opened_output, sync_folder

_HEADER = struct.Struct("<IQI")  # the sizes of a record's label and rows, and their CRC-32
_PART_BYTES = 2**26
_PIECE_BYTES = 2**21


class _Record(NamedTuple):
    label: bytes
    rows: bytes
    start: int


class Journal:
    def __init__(self, output: Path) -> None:
        self._output, self.folder = output, journal_folder(output)
        self.scratch = self.folder / "merged"
        self._plan = self.folder / PLAN_NAME

    def parts(self) -> list[Path]:
        return journal_parts(self._output)

    def exists(self) -> bool:
        """The folder alone may be no more than another command's lock."""
        return self._plan.exists() or bool(self.parts())

    def clear(self) -> None:
        """Forget the plan and the finished runs. Checkpoints stay."""
        for part in self.parts():
            part.unlink()
        self._plan.unlink(missing_ok=True)

    def drop_checkpoints(self) -> None:
        for path in checkpoint_files(self._output):
            path.unlink()

    def plan(self, schemas: Mapping[str, Schema]) -> Plan | None:
        try:
            return decoded_plan(self._plan.read_bytes(), schemas)
        except OSError:
            return None

    def write_plan(self, plan: Plan) -> None:
        with opened_output(self._plan, self.folder / "plan.new") as file:
            file.write(plan.encoded())

    def command(self) -> str | None:
        """The experiment whose runs it holds, if it holds any."""
        for part in self.parts():
            for record in _records(part):
                with decoding(part):
                    values = json.loads(record.label)
                    require_known(values["format_version"], self.folder)
                    return str(values["command"])
        return None

    def rows(self, schema: RunSchema) -> Rows:
        loaders: list[Loader] = []
        for part in self.parts():
            loaders += (partial(_load, schema, part, starts) for starts in _pieces(part))
        return Rows(schema, loaders)


class JournalWriter:
    """Appends from any thread. A record is safe from `kill -9` as soon as `append` returns."""

    def __init__(self, journal: Journal) -> None:
        self._folder = journal.folder
        numbers = [part.stem.removeprefix("part-") for part in journal.parts()]
        self._number = max((int(number) for number in numbers if number.isdigit()), default=0)
        self._file: BinaryIO | None = None
        self._failure: str | None = None
        self._synced_at = time.monotonic()
        self._mutex = threading.Lock()

    def append(self, label: Label, rows: pa.RecordBatch) -> None:
        names = json.dumps({**label, "columns": rows.schema.names}).encode()
        payload = rows.serialize()
        checksum = zlib.crc32(payload, zlib.crc32(names))
        with self._writing():
            file = self._part()
            # In one call, so that Ctrl-C tears no record ahead of those that it brings in.
            file.write(b"".join([_HEADER.pack(len(names), payload.size, checksum), names, payload]))
            file.flush()

    def sync(self, unless_within: float = 0.0) -> None:
        """Make what is written safe from a power cut too, unless it was so few seconds ago."""
        if time.monotonic() - self._synced_at < unless_within:
            return
        with self._writing():
            if self._file is not None:
                os.fsync(self._file.fileno())
            self._synced_at = time.monotonic()

    def close(self) -> None:
        with self._mutex:
            self._failure = self._failure or "the sweep is over"
            if self._file is not None:
                with suppress(OSError):  # only after a write that has already failed aloud
                    self._file.close()

    def _part(self) -> BinaryIO:
        if self._file is not None and self._file.tell() >= _PART_BYTES:
            os.fsync(self._file.fileno())
            self._file.close()
            self._file = None
        if self._file is None:
            self._number += 1
            self._file = (self._folder / f"part-{self._number:06}.rows").open("xb")
            sync_folder(self._folder)
        return self._file

    @contextmanager
    def _writing(self) -> Iterator[None]:
        with self._mutex:
            if self._failure is None:  # a record after a torn one could not be read
                try:
                    yield
                    return
                except OSError as error:
                    self._failure = error.strerror
            raise RunError(f"cannot write in {self._folder} ({self._failure})")


def _records(part: Path, starts: Iterable[int] | None = None) -> Iterator[_Record]:
    """Those that begin at `starts`, or else all, up to the first that is torn."""
    try:
        with part.open("rb") as file:
            end = os.fstat(file.fileno()).st_size
            for start in iter(file.tell, end) if starts is None else starts:
                file.seek(start)
                if len(header := file.read(_HEADER.size)) < _HEADER.size:
                    return
                label_size, rows_size, checksum = _HEADER.unpack(header)
                size = _HEADER.size + label_size + rows_size
                if label_size == 0 or start + size > end:
                    return
                label, rows = file.read(label_size), file.read(rows_size)
                if zlib.crc32(rows, zlib.crc32(label)) != checksum:
                    return
                yield _Record(label, rows, start)
    except OSError as error:
        raise RunError(
            f"cannot read {part} ({error.strerror}); if its sweep has just ended, try again"
        ) from None


def _pieces(part: Path) -> Iterator[list[int]]:
    """The starts of each piece's records.

    Threads write several points at once. Pieces that mixed large ones would all overlap, and the
    merge would have to hold them all.
    """
    by_label: dict[bytes, list[tuple[int, int]]] = defaultdict(list)
    for label, rows, start in _records(part):
        by_label[label].append((start, len(label) + len(rows)))
    small: list[tuple[int, int]] = []
    groups = [small]
    for records in by_label.values():
        if sum(size for _, size in records) > _PIECE_BYTES // 8:
            groups.append(records)
        else:
            small += records
    for records in groups:
        starts, held = [], 0
        for start, size in records:
            starts.append(start)
            if (held := held + size) >= _PIECE_BYTES:
                yield starts
                starts, held = [], 0
        if starts:
            yield starts


def _load(schema: RunSchema, part: Path, starts: Sequence[int], columns: Sequence[str]) -> Piece:
    with decoding(part):
        return checked_piece(schema, _piece(schema, part, starts, columns))


def _piece(schema: RunSchema, part: Path, starts: Sequence[int], columns: Sequence[str]) -> Piece:
    numbers: dict[bytes, int] = {}
    label_of_record, payloads = [], []
    for record in _records(part, starts):
        label_of_record.append(numbers.setdefault(record.label, len(numbers)))
        payloads.append(pa.py_buffer(record.rows))
    if len(payloads) < len(starts):
        raise RunError(f"{part} changed while it was being read; try again")
    labels, later = [json.loads(label) for label in numbers], later_columns(schema.shared)
    # Format 1 did not name the columns of its rows.
    first_format = [column.name for column in schema.varying if column.since == 1]
    names, *_ = [label.pop("columns", first_format) for label in labels]
    held = arrow_schema(schema.by_name[name] for name in names)
    batches = [pa.ipc.read_record_batch(payload, held) for payload in payloads]
    for batch in batches:
        batch.validate(full=True)  # Arrow trusts a record's lengths and offsets
    piece = Piece(
        [upgraded(label, later) for label in labels],
        np.repeat(label_of_record, [batch.num_rows for batch in batches]),
        pa.Table.from_batches(batches).select([n for n in columns if n in names]).combine_chunks(),
    )
    return with_later_values(schema, piece, columns)
