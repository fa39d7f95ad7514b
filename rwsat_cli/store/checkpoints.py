"""Checkpoints: the saved state of each run under way, in a file of its own beside the journal."""

import hashlib
import re
import threading
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from rwsat_cli.store.lock import CHECKPOINT_SUFFIX, checkpoint_files, journal_folder
from rwsat_cli.store.migrations import is_implied
from rwsat_cli.store.schema import PLACE, Label, RunSchema
from rwsat_cli.system.files import opened_output

Run = tuple[int, int]
"""A run's `instance` and `run`."""

_SCRATCH = "checkpoint-{}.new"
_NAME = re.compile(r"n(\d+)-m(\d+)-([0-9a-f]+)-(\d+)-(\d+)")


class Checkpoints:
    """Any thread may use it, for the runs that it has in hand."""

    def __init__(self, output: Path, schema: RunSchema) -> None:
        self._folder, self._schema = journal_folder(output), schema
        self._runs: dict[str, set[Run]] = defaultdict(set)
        self._sizes: set[tuple[int, int]] = set()
        """The (n, m) that have any, which spares most points their digest."""
        for path in checkpoint_files(output):
            if match := _NAME.fullmatch(path.stem):
                n, m, digest, instance, run = match.groups()
                self._sizes.add((int(n), int(m)))
                self._runs[f"n{n}-m{m}-{digest}"].add((int(instance), int(run)))

    def __len__(self) -> int:
        return sum(map(len, list(self._runs.values())))

    def runs(self, label: Label) -> set[Run]:
        """Those of this point that are saved."""
        if (label["n"], label["m"]) not in self._sizes:
            return set()
        return self._runs[self._point_name(label)].copy()

    def read(self, label: Label, run: Run) -> bytes:
        """What cannot be read is empty, which the kernel refuses as it does any damage."""
        try:
            return self._path(self._point_name(label), run).read_bytes()
        except OSError:
            return b""

    def write(self, label: Label, run: Run, state: bytes) -> None:
        """The run's last checkpoint stays until this one is whole and on disk."""
        name = self._point_name(label)
        scratch = self._folder / _SCRATCH.format(threading.get_ident())
        with opened_output(self._path(name, run), scratch) as file:
            file.write(state)
        self._sizes.add((label["n"], label["m"]))
        self._runs[name].add(run)

    def remove(self, label: Label, runs: Iterable[Run]) -> None:
        for run in runs:
            name = self._point_name(label)
            self._path(name, run).unlink(missing_ok=True)
            self._runs[name].discard(run)

    def drop_torn(self) -> None:
        """Each kill may leave some half-written, and a large run's would soon fill a quota."""
        for path in self._folder.glob(_SCRATCH.format("*")):
            path.unlink()

    def _path(self, point_name: str, run: Run) -> Path:
        return self._folder / f"{point_name}-{run[0]}-{run[1]}{CHECKPOINT_SUFFIX}"

    def _point_name(self, label: Label) -> str:
        """It stays the same in a release that adds a column."""
        columns = (*PLACE, *self._schema.settings)
        values = {one.name: label[one.name] for one in columns if not is_implied(one, label)}
        text = ascii((self._schema.command, sorted(values.items())))
        return f"n{label['n']}-m{label['m']}-{hashlib.sha256(text.encode()).hexdigest()[:16]}"
