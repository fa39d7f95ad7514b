"""One sweep from start to end: see what is there, compute what is missing, merge."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from rwsat_cli.runner.backlog import Backlog, Progress, Work
from rwsat_cli.runner.capacity import Capacity, fit_in_memory
from rwsat_cli.runner.growth import find_conflict
from rwsat_cli.runner.measurement import Measurement, Point
from rwsat_cli.runner.settings import ExecutionSettings
from rwsat_cli.runner.shares import deal, find_missing
from rwsat_cli.runner.threads import run_on_threads
from rwsat_cli.store.journal import Journal, JournalWriter
from rwsat_cli.store.lock import locked
from rwsat_cli.store.pieces import Piece
from rwsat_cli.store.plan import Plan, Share
from rwsat_cli.store.protection import CURE, existing_file
from rwsat_cli.store.rows import Rows
from rwsat_cli.store.schema import Key, Label
from rwsat_cli.store.writing import write_parquet
from rwsat_cli.system.errors import InputError, Notify
from rwsat_cli.system.files import opened_output
from rwsat_cli.system.limits import size_text, usable_cores, usable_memory

_SYNC_SECONDS = 5


class Survey(NamedTuple):
    """The state of a sweep before it starts."""

    works: list[Work]
    kept: Rows | None
    """The rows of the output so far, if there is one and they are to stay."""
    resumes: bool
    """Whether the journal's runs count."""
    capacity: Capacity | None
    """None on a cluster."""

    @property
    def runs(self) -> int:
        return sum(work.missing.share.size for work in self.works)

    @property
    def missing_runs(self) -> int:
        return sum(work.missing.size for work in self.works)


@dataclass
class Sweep:
    measurement: Measurement[Any]
    points: list[Point[Any]]
    shares: list[Share]
    """One for each point, in the order of the rows."""
    settings: ExecutionSettings

    @classmethod
    def over(
        cls,
        measurement: Measurement[Any],
        points: Sequence[Point[Any]],
        settings: ExecutionSettings,
    ) -> "Sweep":
        by_order: dict[Key, list[tuple[Share, Point[Any]]]] = {}
        for point in points:
            instances = point.settings.instances if point.source.fixed is None else 1
            share = Share(measurement.label(point), instances, point.settings.runs)
            # Sweeps of one config may meet in a point; the one that asks for more stands.
            rivals = by_order.setdefault(measurement.schema.identity(share.label), [])
            if not rivals:
                rivals.append((share, point))
            elif not any(_covers(rival, share) for rival, _ in rivals):
                rivals[:] = [pair for pair in rivals if not _covers(share, pair[0])]
                rivals.append((share, point))
        pairs = [pair for order in sorted(by_order) for pair in by_order[order]]
        shares = deal((share for share, _ in pairs), settings.shard)
        return cls(measurement, [point for _, point in pairs], shares, settings)

    def survey(self, output: Path | None) -> Survey:
        """Refuse whatever can be refused, and change nothing. None stands for a fresh output."""
        schema = self.measurement.schema
        kept, resumes = None, False
        held: Iterable[Piece] = ()
        if output is not None:
            journal = Journal(output)
            # A repeated --overwrite carries on with its own journal.
            resumes = not self.settings.overwrite or self._repeats(journal)
            if not self.settings.overwrite:
                kept = self._kept_rows(output)
            held = self._held(output, kept, journal if resumes else None)

        missing = find_missing(schema, self.shares, held)
        works = [Work(*pair) for pair in zip(self.points, missing, strict=True)]
        capacity = None
        if self.settings.scheduler is None:
            workers = self.settings.workers or usable_cores()
            capacity = fit_in_memory(self.measurement, works, workers, usable_memory())
        return Survey(works, kept, resumes, capacity)

    def run(self, output: Path, notify: Notify, watch: Callable[[Progress], None]) -> Progress:
        journal, schema = Journal(output), self.measurement.schema
        with locked(output, for_sweep=True):
            survey = self.survey(output)
            self._announce(survey, notify)
            if not survey.resumes:
                journal.clear()
            if survey.missing_runs:
                journal.write_plan(Plan(schema, self.settings.overwrite, self.shares))
            progress = self._compute(survey, journal, notify, watch)

            rows = journal.rows(schema)
            if rows.loaders or survey.kept is None:
                rows = survey.kept + rows if survey.kept else rows
                with opened_output(output, journal.scratch) as file:
                    write_parquet(rows.tables(), schema.arrow, file)
            journal.clear()
        return progress

    def _repeats(self, journal: Journal) -> bool:
        """Whether the journal is of this very overwrite, whichever release began it."""
        schema = self.measurement.schema
        plan = journal.plan({schema.command: schema})

        def asked(shares: Sequence[Share]) -> list[object]:
            return [(schema.identity(share.label), share[1:]) for share in shares]

        return plan is not None and plan.overwrite and asked(plan.shares) == asked(self.shares)

    def _kept_rows(self, output: Path) -> Rows | None:
        schema = self.measurement.schema
        if (file := existing_file(output, schema.command)) is None:
            return None
        try:
            rows = file.rows(schema)
            if extra := [name for name in file.columns if name not in schema.by_name]:
                raise InputError(f"{output} has a column `{extra[0]}`, which would be lost")
        except InputError as error:
            raise InputError(f"{error}; {CURE}") from None
        return rows

    def _held(self, output: Path, kept: Rows | None, journal: Journal | None) -> Iterator[Piece]:
        """The runs that are there. Those that clash with this sweep raise an InputError."""
        schema = self.measurement.schema
        holders = [(str(output), kept, CURE)] if kept else []
        if journal is not None and (command := journal.command()):
            name = f"the unfinished sweep for {output}"
            cure = f"finish it first, choose another output, or delete {journal.folder}"
            if kept is None:
                cure = f"finish it first, {CURE}"
            if command != schema.command:
                raise InputError(f"{name} is of {command}, not of {schema.command}; {cure}")
            holders.append((name, journal.rows(schema), cure))
        for name, rows, cure in holders:
            labels: list[Label] = []
            for piece in rows.pieces():
                labels += piece.labels
                yield piece
            if conflict := find_conflict(schema, self.shares, labels):
                raise InputError(f"{name} holds {conflict}; {cure}")

    def _announce(self, survey: Survey, notify: Notify) -> None:
        wanted = min(self.settings.workers or usable_cores(), survey.missing_runs)
        if survey.capacity and survey.capacity.workers < wanted:
            notify(
                f"Using {survey.capacity.workers} of {wanted} workers, to stay within "
                f"{size_text(usable_memory())} of memory."
            )

    def _compute(
        self,
        survey: Survey,
        journal: Journal,
        notify: Notify,
        watch: Callable[[Progress], None],
    ) -> Progress:
        with closing(JournalWriter(journal)) as writer:
            backlog = Backlog(survey.works, writer.append)
            synced = time.monotonic()

            def tick() -> None:
                nonlocal synced
                watch(backlog.progress())
                if time.monotonic() - synced >= _SYNC_SECONDS:
                    writer.sync()
                    synced = time.monotonic()

            if survey.capacity is not None:
                run_on_threads(self.measurement, backlog, survey.capacity, tick)
            elif self.settings.scheduler is not None and survey.missing_runs:
                from rwsat_cli.runner.cluster import run_on_cluster

                run_on_cluster(self.measurement, backlog, self.settings.scheduler, tick, notify)
            return backlog.progress()


def _covers(share: Share, other: Share) -> bool:
    return share.instances >= other.instances and share.runs >= other.runs
