"""One sweep from start to end: see what is there, compute what is missing, merge."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from rwsat_cli.runner.backlog import Backlog, Progress, Work
from rwsat_cli.runner.capacity import Capacity, fit_in_memory
from rwsat_cli.runner.growth import find_conflict
from rwsat_cli.runner.ledger import Ledger
from rwsat_cli.runner.measurement import Measurement, Point
from rwsat_cli.runner.precision import Goal, judge_held
from rwsat_cli.runner.settings import ExecutionSettings
from rwsat_cli.runner.shares import Missing, deal, find_missing
from rwsat_cli.runner.threads import Crew
from rwsat_cli.store.checkpoints import Checkpoints
from rwsat_cli.store.journal import Journal, JournalWriter
from rwsat_cli.store.lock import locked
from rwsat_cli.store.pieces import Piece
from rwsat_cli.store.plan import Plan, Share
from rwsat_cli.store.protection import CURE, existing_file
from rwsat_cli.store.rows import Rows
from rwsat_cli.store.schema import Label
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
        return sum(work.size for work in self.works)

    @property
    def done_runs(self) -> int:
        return self.runs - sum(work.missing.size for work in self.works)


class _Holder(NamedTuple):
    """An output or a journal, and what to tell a user whose sweep clashes with it."""

    name: str
    rows: Rows
    cure: str


class Completed(NamedTuple):
    progress: Progress
    earlier_runs: int
    capped: list[tuple[Label, Goal]]
    """The points that reached their cap before their `rel_error`."""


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
        shares = [
            Share(
                measurement.label(point),
                point.settings.instances if point.source.fixed is None else 1,
                point.settings.runs,
            )
            for point in points
        ]
        identities = [measurement.schema.identity(share.label) for share in shares]
        kept: list[int] = []
        order = sorted(range(len(shares)), key=identities.__getitem__)
        for _, (first, *rivals) in groupby(order, identities.__getitem__):
            kept += _uncovered([first, *rivals], shares, points) if rivals else [first]
        dealt = deal((shares[index] for index in kept), settings.shard)
        return cls(measurement, [points[index] for index in kept], dealt, settings)

    def survey(self, output: Path | None) -> Survey:
        """Refuse whatever can be refused, and change nothing. None stands for a fresh output."""
        schema = self.measurement.schema
        kept, resumes = None, False
        holders: list[_Holder] = []
        if output is not None:
            journal = Journal(output)
            # A repeated --overwrite carries on with its own journal.
            resumes = not self.settings.overwrite or self._repeats(journal)
            if not self.settings.overwrite:
                kept = self._kept_rows(output)
            holders = self._holders(output, kept, journal if resumes else None)

        missing = find_missing(schema, self.shares, self._checked_pieces(holders))
        works = [
            Work(point, each, each.size) for point, each in zip(self.points, missing, strict=True)
        ]
        self._set_goals(works, sum((holder.rows for holder in holders), Rows(schema)))
        if output is not None and resumes and (checkpoints := Checkpoints(output, schema)):
            for work in works:
                work.saved = sum(run in work.missing for run in checkpoints.runs(work.label))
        capacity = None
        if self.settings.scheduler is None:
            workers = self.settings.workers or usable_cores()
            capacity = fit_in_memory(self.measurement, works, workers, usable_memory())
        return Survey(works, kept, resumes, capacity)

    def run(
        self,
        output: Path,
        notify: Notify,
        watch: Callable[[Progress], None],
        can_resume: bool = True,
    ) -> Completed:
        journal, schema = Journal(output), self.measurement.schema
        with locked(output, notify) as confirm_lock:
            survey = self.survey(output)
            self._announce(survey, notify)
            if not survey.resumes:
                journal.clear()
                journal.drop_checkpoints()
            if survey.missing_runs:
                has_goals = any(work.goal for work in survey.works)
                journal.write_plan(Plan(schema, self.settings.overwrite, self.shares, has_goals))
            checkpoints = Checkpoints(output, schema)
            checkpoints.drop_torn()

            with closing(JournalWriter(journal)) as writer:

                def tick(backlog: Backlog) -> None:
                    confirm_lock()
                    watch(backlog.progress())
                    writer.sync(_SYNC_SECONDS)

                ledger = Ledger(writer, checkpoints, notify)
                progress = self._compute(survey, ledger, tick, notify, can_resume)

            rows = journal.rows(schema)
            if rows.loaders or survey.kept is None:
                rows = survey.kept + rows if survey.kept else rows
                with opened_output(output, journal.scratch) as file:
                    write_parquet(rows.tables(), schema.arrow, file)
                    confirm_lock()
            self._drop_needless(checkpoints)
            journal.clear()
        if checkpoints:
            notify(
                f"{journal.folder} still holds checkpoints of another command ({len(checkpoints):,}"
                "); run that again to finish its runs, or delete the folder."
            )
        goals = ((work.label, work.goal) for work in survey.works if work.goal)
        return Completed(progress, survey.done_runs, [one for one in goals if not one[1].is_met])

    def _set_goals(self, works: Sequence[Work], held: Rows) -> None:
        goals = {
            work: Goal(self.measurement, work.point, work.missing)
            for work in works
            if work.point.settings.rel_error is not None
        }
        judge_held(self.measurement, ((work.missing, goal) for work, goal in goals.items()), held)
        for work, goal in goals.items():
            work.goal, work.allowed = goal, goal.allowed

    def _drop_needless(self, checkpoints: Checkpoints) -> None:
        """A kill may fall between a run's row and the removal of its checkpoint."""
        for share in self.shares if checkpoints else ():
            if saved := checkpoints.runs(share.label):
                whole = Missing(share)
                checkpoints.remove(share.label, [run for run in saved if run in whole])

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

    def _holders(self, output: Path, kept: Rows | None, journal: Journal | None) -> list[_Holder]:
        schema = self.measurement.schema
        holders = [_Holder(str(output), kept, CURE)] if kept else []
        if journal is not None and (command := journal.command()):
            name = f"the unfinished sweep for {output}"
            cure = f"finish it first, choose another output, or delete {journal.folder}"
            if kept is None:
                cure = f"finish it first, {CURE}"
            if command != schema.command:
                raise InputError(f"{name} is of {command}, not of {schema.command}; {cure}")
            holders.append(_Holder(name, journal.rows(schema), cure))
        return holders

    def _checked_pieces(self, holders: Sequence[_Holder]) -> Iterator[Piece]:
        """The runs that are there. Those that clash with this sweep raise an InputError."""
        for name, rows, cure in holders:
            labels: list[Label] = []
            for piece in rows.pieces():
                labels += piece.labels
                yield piece
            if conflict := find_conflict(self.measurement.schema, self.shares, labels):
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
        ledger: Ledger,
        tick: Callable[[Backlog], None],
        notify: Notify,
        can_resume: bool,
    ) -> Progress:
        measurement, scheduler = self.measurement, self.settings.scheduler
        every = self.settings.checkpoint_every
        backlog = Backlog(measurement, survey.works, ledger, is_remote=scheduler is not None)
        if survey.capacity is not None:
            crew = Crew(measurement, backlog, survey.capacity, every, can_resume)
            crew.run(partial(tick, backlog), notify)
        elif scheduler is not None and survey.missing_runs:
            from rwsat_cli.runner.cluster import run_on_cluster

            run_on_cluster(measurement, backlog, scheduler, every, partial(tick, backlog), notify)
        return backlog.progress()


def _uncovered(
    rivals: list[int], shares: Sequence[Share], points: Sequence[Point[Any]]
) -> list[int]:
    """Sweeps of one config may meet in a point; the one that asks for more stands."""
    pairs = {index: (shares[index], points[index]) for index in rivals}
    kept: list[int] = []
    for index, pair in pairs.items():
        if not any(_covers(pairs[other], pair) for other in kept):
            kept = [*(other for other in kept if not _covers(pair, pairs[other])), index]
    return kept


def _covers(one: tuple[Share, Point[Any]], other: tuple[Share, Point[Any]]) -> bool:
    """Whether the first makes every run that the second does."""
    (share, point), (other_share, other_point) = one, other
    if share.instances < other_share.instances or share.runs < other_share.runs:
        return False
    # Other runs on each formula give other errors, and so may stop sooner.
    error, other_error = point.settings.rel_error, other_point.settings.rel_error
    is_alike = share.runs == other_share.runs or point.source.fixed is not None
    return error is None or (other_error is not None and error <= other_error and is_alike)
