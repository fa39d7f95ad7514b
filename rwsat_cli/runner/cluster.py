"""Working off a backlog on a Dask cluster.

A batch of runs goes out in slices until all have ended. Only this process writes the journal and
the checkpoints, and each slice starts from those. So a lost worker or client loses one slice.
"""

import math
import pickle
import queue
import threading
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from rwsat_cli.formulas.sources import Source
from rwsat_cli.runner import slices
from rwsat_cli.runner.backlog import Backlog, Work
from rwsat_cli.runner.capacity import walker_bytes
from rwsat_cli.runner.measurement import Measurement
from rwsat_cli.runner.scheduler import connect
from rwsat_cli.runner.slices import Outcome, Slice, Versions
from rwsat_cli.store.checkpoints import Run
from rwsat_cli.store.plan import Numbers
from rwsat_cli.system.errors import InputError, Notify, RunError

# Long enough that a batch's last, half-idle lanes cost little.
_BATCH_SECONDS = 5
_BATCH_BYTES = 2**26
_MOST_BYTES_INLINE = 2**16
# SLURM kills a job 30 s after its SIGTERM.
_WIND_UP_SECONDS = 20
_MOST_LOSSES = 10


def run_on_cluster(
    measurement: Measurement[Any],
    backlog: Backlog,
    scheduler: str | Path,
    slice_seconds: float | None,
    tick: Callable[[], None],
    notify: Notify,
) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")  # a large formula or checkpoint
        client = connect(scheduler)
        dispatcher = _Dispatcher(client, measurement, backlog, slice_seconds, notify)
        try:
            dispatcher.run(tick)
        except KeyboardInterrupt:
            with suppress(InputError, RunError):
                dispatcher.wind_up()
            raise
        finally:
            with suppress(OSError):  # a scheduler that is slow to say goodbye
                client.close(timeout=0.5)


@dataclass(eq=False)
class _Batch:
    """Runs of one point that have not ended."""

    work: Work
    instances: Numbers
    runs: Numbers
    least_bytes: int
    source: Any = None
    """A large formula's future, which lasts while any batch refers to it."""
    under_way: int = 0
    unwritten: dict[Run, bytes] = field(default_factory=dict)
    """The states that the disk would not take."""
    losses: int = 0
    """How often Dask has given it up since any slice last came back."""


@dataclass
class _Dispatcher:
    client: Any
    measurement: Measurement[Any]
    backlog: Backlog
    slice_seconds: float | None
    notify: Notify
    threads: int = 0
    room: int = 0
    limits: dict[str, int] = field(default_factory=dict)
    """The memory of each worker that has been vetted."""
    running: dict[Any, _Batch] = field(default_factory=dict)
    unfinished: list[_Batch] = field(default_factory=list)
    lost: list[_Batch] = field(default_factory=list)
    returned: queue.SimpleQueue[Any] = field(default_factory=queue.SimpleQueue)
    sent: tuple[Source, Any] | None = None
    has_noted_loss: bool = False

    def run(self, tick: Callable[[], None]) -> None:
        looked_at, waiting = -math.inf, False
        while self.running or self.unfinished or self.lost or self.backlog.has_more:
            if time.monotonic() - looked_at >= 1:
                self._look_at_workers()
                if not self.threads and not waiting:
                    self.notify("The cluster has no worker; waiting for one.")
                looked_at, waiting = time.monotonic(), not self.threads
                # Only now, as a queue kills many workers at once, and each would count as a loss.
                self.unfinished += self.lost
                self.lost = []
            while self._has_room() and (batch := self._next_batch()):
                self._submit(batch)
            self._collect()
            tick()

    def wind_up(self) -> None:
        """Fetch the states of the runs under way, for as long as a queue would wait."""

        def call() -> None:
            with suppress(Exception):  # the slices then come back late or never
                self.client.run(slices.wind_up, self.client.id, on_error="ignore")

        threading.Thread(target=call, daemon=True).start()
        deadline = time.monotonic() + _WIND_UP_SECONDS
        while self.running and self.threads and time.monotonic() < deadline:
            self._collect()

    def _look_at_workers(self) -> None:
        # Nested, so that it travels by value and also runs where rwsat is missing or older.
        def inspected(dask_worker: Any) -> tuple[Versions | None, int]:
            from importlib import import_module

            def value(module: str, name: str, absent: Any) -> Any:
                try:
                    return getattr(import_module(module), name, absent)
                except ImportError:
                    return absent

            version = value("rwsat_cli.version", "VERSION", None)
            stream = value("rwsat_cli._kernel", "STREAM_VERSION", 0)
            columns = value("rwsat_cli.store.columns", "FORMAT_VERSION", 1)
            whole = value("distributed.system", "MEMORY_LIMIT", 0)
            limit = dask_worker.memory_manager.memory_limit or whole
            return version and (version, stream, columns), limit

        try:
            threads = self.client.nthreads()
            new = sorted(threads.keys() - self.limits.keys())
            found = self.client.run(inspected, workers=new, on_error="ignore") if new else {}
        except Exception:  # Dask has many ways to say that its connection is gone
            raise RunError("the Dask scheduler no longer answers") from None
        for address, (versions, limit) in found.items():
            slices.require_versions(address, versions and tuple(versions), slices.own_versions())
            self.limits[address] = limit
        self.threads = sum(threads.values())
        self.room = sum(slices.room_for_slices(self.limits.get(address, 0)) for address in threads)

    def _has_room(self) -> bool:
        """One slice runs on each thread while the next is on its way, if memory holds them."""
        if len(self.running) >= 2 * self.threads:
            return False
        held = sum(batch.least_bytes for batch in self.running.values())
        return not self.running or held < self.room

    def _next_batch(self) -> _Batch | None:
        if self.unfinished:
            return self.unfinished.pop(0)
        if (work := self.backlog.claim()) is None:
            return None
        measurement, point = self.measurement, work.point
        more = min(
            self.backlog.runs_in(work, _BATCH_SECONDS),
            work.left // (2 * self.threads),
            _BATCH_BYTES // measurement.result_bytes(point),
        )
        size = max(work.width(measurement.walker(point).lanes, self.threads), more)
        return _Batch(
            work, *self.backlog.take(work, size), walker_bytes(measurement, point, 1, 1, 1)
        )

    def _submit(self, batch: _Batch) -> None:
        point, label = batch.work.point, batch.work.label
        states = self.backlog.ledger.states(label, batch.instances, batch.runs) | batch.unwritten
        settings = replace(point.settings, n=(), alpha=(), rule_param=(), param={}, cnf=())
        bare = replace(point, source=replace(point.source, fixed=None), settings=settings)
        runs = (batch.instances, batch.runs)
        task = Slice(self.client.id, self.measurement, bare, *runs, states, self.slice_seconds)
        batch.source = batch.source or self._sent(point.source)
        future = self.client.submit(
            slices.run_task, slices.own_versions(), pickle.dumps(task), batch.source, pure=False
        )
        self.running[future] = batch
        future.add_done_callback(self.returned.put)

    def _sent(self, source: Source) -> Any:
        if source.fixed is None or source.formula_bytes() <= _MOST_BYTES_INLINE:
            return pickle.dumps(source)
        if self.sent is None or self.sent[0] is not source:
            # As a task's result, not scattered, so that it outlives the worker that holds it.
            self.sent = source, self.client.submit(bytes, pickle.dumps(source), pure=False)
        return self.sent[1]

    def _collect(self) -> None:
        from distributed import KilledWorker

        try:
            future = self.returned.get(timeout=0.1)
        except queue.Empty:
            return
        batch = self.running.pop(future)
        try:
            outcome: Outcome = future.result()
        except KilledWorker:
            self._note_loss(batch)
        except InputError:
            raise
        except Exception as error:
            self._look_at_workers()  # one of another release may have joined since the last look
            cause = str(error).partition("\n")[0][:200]
            raise RunError(f"a Dask task failed ({type(error).__name__}: {cause})") from None
        else:
            self._take_in(batch, outcome)

    def _note_loss(self, batch: _Batch) -> None:
        """Dask blames a task for the workers that die under it, but a queue kills them at will."""
        batch.losses += 1
        if batch.losses >= _MOST_LOSSES:
            source = batch.work.point.source
            raise RunError(
                f"workers keep dying at n = {source.n}, m = {source.m}, and no slice comes back; "
                "give them more memory, or lower checkpoint_every if they live only briefly"
            )
        if not self.has_noted_loss:
            self.notify("Several workers were lost in the middle of one slice; sending it again.")
            self.has_noted_loss = True
        batch.source = self.sent = None  # the formula's own task may be the one given up
        self.lost.append(batch)

    def _take_in(self, batch: _Batch, outcome: Outcome) -> None:
        backlog, work = self.backlog, batch.work
        backlog.ledger.note_refusals(outcome.refusals)
        is_left = np.ones(len(batch.runs), bool)
        keys = batch.instances << 32 | batch.runs  # they ascend
        for ended in outcome.ended:
            backlog.finish(work, ended)
            is_left[np.searchsorted(keys, ended.instances << 32 | ended.runs)] = False
        batch.instances, batch.runs = batch.instances[is_left], batch.runs[is_left]
        batch.unwritten = {
            run: state
            for run, state in outcome.states.items()
            if not backlog.ledger.save(work.label, run, state)
        }
        under_way = outcome.effort.under_way
        backlog.report(work, outcome.effort._replace(under_way=under_way - batch.under_way))
        batch.under_way = under_way
        for other in (batch, *self.running.values(), *self.unfinished, *self.lost):
            other.losses = 0
        if len(batch.runs):
            self.unfinished.append(batch)
        else:
            backlog.leave(work)
