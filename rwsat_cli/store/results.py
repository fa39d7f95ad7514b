"""Gathering result files, with the journals of unfinished sweeps, for analysis and plots."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa

from rwsat_cli.store.journal import Journal
from rwsat_cli.store.lock import JOURNAL_SUFFIX
from rwsat_cli.store.plan import Plan
from rwsat_cli.store.reading import ResultFile
from rwsat_cli.store.rows import Rows
from rwsat_cli.store.schema import RunSchema, Schema
from rwsat_cli.store.tables import ForeignRows
from rwsat_cli.system.errors import InputError
from rwsat_cli.system.files import has_content, is_stream


class Unfinished(NamedTuple):
    path: Path
    plan: Plan | None
    done: Rows
    """The rows that count towards the plan."""


@dataclass
class Results:
    schemas: Mapping[str, Schema]
    runs: dict[str, Rows] = field(default_factory=dict)
    """By command. They are read from disk only when used."""
    tables: dict[str, list[pa.Table]] = field(default_factory=dict)
    """Those of commands without runs."""
    unfinished: list[Unfinished] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def gather(self, paths: Sequence[Path]) -> None:
        """Files, folders of them, or `-` for standard input."""
        for path in dict.fromkeys(output for given in paths for output in _outputs(given)):
            try:
                if not is_stream(path) and (journal := Journal(path)).exists():
                    self._add_unfinished(path, journal)
                else:
                    self._add_file(path)
            except ForeignRows as error:
                if path in paths:
                    raise
                self.notes.append(f"{error}. It is left out.")  # a folder may hold summaries too

    def _add(self, rows: Rows) -> Rows:
        self.runs.setdefault(rows.schema.command, Rows(rows.schema)).loaders.extend(rows.loaders)
        return rows

    def _add_file(self, path: Path) -> Rows | None:
        file = ResultFile(path)
        if file.command is None:
            self.notes.append(f"{file.name} holds no rows.")
            # An empty shard's columns still show whose it is.
            schema = next((one for one in self.schemas.values() if _fits(one, file.columns)), None)
        elif (schema := self.schemas.get(file.command)) is None:
            raise ForeignRows(file.name, f"its rows are of an unknown command, {file.command!r}")
        elif not isinstance(schema, RunSchema):
            self.tables.setdefault(file.command, []).append(file.table(schema))
        return self._add(file.rows(schema)) if isinstance(schema, RunSchema) else None

    def _add_unfinished(self, path: Path, journal: Journal) -> None:
        kept = self._add_file(path) if has_content(path) else None
        plan = journal.plan(self.schemas)
        schema = self.schemas.get(journal.command() or (plan.schema.command if plan else ""))
        if not isinstance(schema, RunSchema):
            if not path.exists():
                self.notes.append(f"{path} is unfinished, and has no runs yet.")
            return
        done = self._add(journal.rows(schema))
        if plan is not None and plan.schema is not schema:
            plan = None
        if plan and not plan.overwrite and kept and kept.schema is schema:
            done = kept + done
        self.unfinished.append(Unfinished(path, plan, done))


def _fits(schema: Schema, names: Sequence[str]) -> bool:
    first = {column.name for column in schema.columns if column.since == 1}
    return first <= set(names) <= schema.by_name.keys()


def _outputs(path: Path) -> Iterator[Path]:
    if is_stream(path) or not path.is_dir():
        yield path
        return
    folders = [path] if path.name.endswith(JOURNAL_SUFFIX) else path.glob(f".*{JOURNAL_SUFFIX}")
    named = (folder.with_name(folder.name[1:].removesuffix(JOURNAL_SUFFIX)) for folder in folders)
    found = {output for output in named if Journal(output).exists()}
    found.update(path.glob("[!.]*.parquet"))
    if not found:
        raise InputError(f"the folder {path} holds no *.parquet file; name the result files")
    yield from sorted(found)
