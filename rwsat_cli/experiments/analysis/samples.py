"""The merged rows, handed out as one sample for each point."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from rwsat_cli.stats.arrays import Flags
from rwsat_cli.store.columns import RUN_COLUMNS
from rwsat_cli.store.rows import Rows, changes, ranks
from rwsat_cli.store.schema import Key, Label

Columns = dict[str, NDArray[Any]]


@dataclass(frozen=True)
class Sample:
    """The runs of one point, sorted by formula, run and time. A null is NaN, in flags too."""

    point: dict[str, Any]
    columns: Columns
    new_formula: Flags
    new_run: Flags

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.columns[name]

    def counts(self) -> dict[str, int]:
        return {"instances": int(self.new_formula.sum()), "runs": int(self.new_run.sum())}

    def where(self, kept: Flags) -> "Sample":
        """The rows of some whole formulas."""
        if kept.all():
            return self
        columns = {name: values[kept] for name, values in self.columns.items()}
        return Sample(self.point, columns, self.new_formula[kept], self.new_run[kept])


def samples(rows: Rows, measured: Sequence[str]) -> Iterator[Sample]:
    """A run counts once, from its newest stream version. Memory holds one place of the grid.

    With `formula` among `measured`, each row has a key that is the same for its formula's runs at
    any rule.
    """
    schema, place = rows.schema, None
    held: dict[Key, list[tuple[Label, Columns]]] = defaultdict(list)

    def finished() -> Iterator[Sample]:
        for key in list(held):
            parts = held.pop(key)
            point = {column.name: parts[0][0][column.name] for column in schema.point_columns}
            yield _sample(point, parts, "formula" in measured)

    for label, columns in _parts(rows, [name for name in measured if name != "formula"]):
        if place != (place := schema.place(label)):
            yield from finished()
        held[schema.point(label)].append((label, columns))
    yield from finished()


def _parts(rows: Rows, measured: Sequence[str]) -> Iterator[tuple[Label, Columns]]:
    """Stretches of rows that share their point and seed."""
    for piece in rows.merged(measured, newest=True):
        columns = {name: _compact(piece.values[name]) for name in (*RUN_COLUMNS, *measured)}
        identity = ranks([rows.schema.identity(label) for label in piece.labels])
        starts = np.flatnonzero(changes(identity[piece.label_of_row])).tolist()
        for start, end in zip(starts, [*starts[1:], piece.size], strict=True):
            part = {name: values[start:end] for name, values in columns.items()}
            yield piece.labels[piece.label_of_row[start]], part


def _compact(column: pa.ChunkedArray) -> NDArray[Any]:
    """A large point is held whole, so its arrays are as narrow as their values allow."""
    if column.null_count == len(column):
        return np.broadcast_to(np.float16(np.nan), len(column))
    if pa.types.is_boolean(column.type) and column.null_count:
        return np.asarray(column.cast(pa.float32()).to_numpy(), np.float16)
    values = np.asarray(column.to_numpy())
    if values.dtype.kind == "i":
        return values.astype(np.min_scalar_type(-int(np.abs(values).max()) - 1))
    return values


def _joined(parts: list[NDArray[Any]]) -> NDArray[Any]:
    if all(part.strides == (0,) for part in parts):
        return np.broadcast_to(np.nan, sum(map(len, parts)))
    return np.concatenate(parts)


def _sample(point: dict[str, Any], parts: list[tuple[Label, Columns]], is_keyed: bool) -> Sample:
    for label, part in parts if is_keyed else ():
        origin = label["source_hash"] or label["seed"]
        part["formula"] = np.char.add(f"{origin}:", part["instance"].astype(str))
    starts = np.cumsum([0, *(len(columns["run"]) for _, columns in parts[:-1])])
    new_seed = starts[changes(np.array([label["seed"] for label, _ in parts]))]
    columns = {name: _joined([part.pop(name) for _, part in parts]) for name in list(parts[0][1])}
    new_formula = changes(columns.pop("instance"))
    new_run = new_formula | changes(columns.pop("run"))
    new_run[new_seed] = True
    # A file is one formula whatever the seed; a random formula belongs to its seed.
    if point["source_hash"] is None:
        new_formula[new_seed] = True
    return Sample(point, columns, new_formula, new_run)
