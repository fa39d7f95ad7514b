"""Working off a backlog on a Dask cluster.

A task carries its formula and brings back its rows, so workers need no shared disk. Only this
process keeps the journal. Dask itself repeats the tasks of a worker that is lost.
"""

import json
import logging
import math
import pickle
import queue
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa

from rwsat_cli.formulas.sources import Source
from rwsat_cli.runner.backlog import Backlog, Work
from rwsat_cli.runner.capacity import fit_in_memory
from rwsat_cli.runner.measurement import Measurement
from rwsat_cli.runner.shares import Missing
from rwsat_cli.store.plan import Share
from rwsat_cli.system.errors import InputError, RunError
from rwsat_cli.system.limits import usable_memory
from rwsat_cli.version import VERSION

# Long enough that a task's last, half-idle lanes cost little; short enough to lose little.
_TASK_SECONDS = 5
_TASK_BYTES = 2**26
_CONNECT_SECONDS = 10


class Finished(NamedTuple):
    runs: int
    rows: pa.RecordBatch
    flips: int
    seconds: float


def check_installed() -> None:
    from importlib.util import find_spec

    try:
        found = find_spec("distributed") is not None
    except (ImportError, ValueError):
        found = False
    if not found:
        raise InputError("a scheduler needs Dask; install it with: pip install 'rwsat[cluster]'")


def run_on_cluster(
    measurement: Measurement[Any],
    backlog: Backlog,
    scheduler: str | Path,
    tick: Callable[[], None],
    notify: Callable[[str], None],
) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")  # a large formula, sent once
        client = _connect(scheduler)
        try:
            _Dispatcher(client, measurement, backlog).run(tick, notify)
        finally:
            with suppress(OSError):  # a scheduler that is slow to say goodbye
                client.close(timeout=0.5)


def _connect(scheduler: str | Path) -> Any:
    from distributed import Client

    # What goes wrong reaches the user as one line, which Dask's tracebacks would bury.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    address = _address_in(scheduler) if isinstance(scheduler, Path) else scheduler
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except ValueError as error:
        raise InputError(f"{address} is no address of a Dask scheduler ({error})") from None
    except OSError:
        raise RunError(f"no Dask scheduler answers at {address}; check that it runs") from None


def _address_in(path: Path) -> str:
    # A batch script may have started the scheduler only just now.
    deadline = time.monotonic() + _CONNECT_SECONDS
    while time.monotonic() < deadline:
        with suppress(OSError, ValueError, LookupError, TypeError):
            return str(json.loads(path.read_bytes())["address"])
        time.sleep(0.1)
    raise InputError(
        f"{path} is missing or no scheduler file; give the one that `dask scheduler "
        "--scheduler-file` writes, or an address such as tcp://node1:8786"
    )


@dataclass
class _Dispatcher:
    client: Any
    measurement: Measurement[Any]
    backlog: Backlog
    threads: int = 0
    vetted: set[str] = field(default_factory=set)
    running: dict[Any, Work] = field(default_factory=dict)
    ended: queue.SimpleQueue[Any] = field(default_factory=queue.SimpleQueue)
    pace: dict[Work, tuple[int, float]] = field(default_factory=dict)
    """The runs finished so far at a point, and the seconds that they took."""
    sent: tuple[Source, Any] | None = None

    def run(self, tick: Callable[[], None], notify: Callable[[str], None]) -> None:
        looked_at, waiting = -math.inf, False
        while self.running or self.backlog.front():
            if time.monotonic() - looked_at >= 1:
                self._look_at_workers()
                if not self.threads and not waiting:
                    notify("The cluster has no worker; waiting for one.")
                looked_at, waiting = time.monotonic(), not self.threads
            # One task runs on each thread while the next is on its way.
            while len(self.running) < 2 * self.threads and (work := self.backlog.front()):
                self._submit(work)
            with suppress(queue.Empty):
                self._collect(self.ended.get(timeout=0.1))
            tick()

    def _look_at_workers(self) -> None:
        # Nested, so that it travels by value and also runs where rwsat is missing.
        def installed_version() -> str | None:
            import importlib

            try:
                return str(importlib.import_module("rwsat_cli.version").VERSION)
            except ImportError:
                return None

        try:
            threads = self.client.nthreads()
            new = sorted(threads.keys() - self.vetted)
            versions = (
                self.client.run(installed_version, workers=new, on_error="ignore") if new else {}
            )
        except Exception:  # Dask has many ways to say that its connection is gone
            raise RunError("the Dask scheduler no longer answers") from None
        for address, version in versions.items():
            if version != VERSION:
                raise InputError(_other_version(address, version, VERSION))
        self.vetted.update(versions)
        self.threads = sum(threads.values())

    def _submit(self, work: Work) -> None:
        point = work.point
        if self.sent is None or self.sent[0] is not point.source:
            # As a task's result, not scattered, so that it outlives the worker that holds it.
            self.sent = (
                point.source,
                self.client.submit(bytes, pickle.dumps(point.source), pure=False),
            )
        runs = self.backlog.take(work, self._task_size(work))
        settings = replace(point.settings, n=(), alpha=(), rule_param=(), param={}, cnf=())
        bare = replace(point, source=replace(point.source, fixed=None), settings=settings)
        task = pickle.dumps((self.measurement, bare, runs))
        future = self.client.submit(run_task, VERSION, task, self.sent[1], pure=False)
        self.running[future] = work
        future.add_done_callback(self.ended.put)

    def _task_size(self, work: Work) -> int:
        lanes = self.measurement.walker(work.point).lanes
        width = min(lanes, math.ceil(work.missing.size / self.threads))
        runs, seconds = self.pace.get(work, (0, 1.0))
        return max(
            width,
            min(
                8 * runs,
                int(_TASK_SECONDS * runs / max(seconds, 1e-6)),
                work.left // (2 * self.threads),
                _TASK_BYTES // self.measurement.result_bytes(work.point),
            ),
        )

    def _collect(self, future: Any) -> None:
        work = self.running.pop(future)
        try:
            finished: Finished = future.result()
        except InputError:
            raise
        except Exception as error:
            cause = str(error).partition("\n")[0][:200]
            raise RunError(f"a Dask task failed ({type(error).__name__}: {cause})") from None
        self.backlog.finish(work, finished.runs, finished.rows)
        self.backlog.count_flips(finished.flips)
        runs, seconds = self.pace.pop(work, (0, 0.0))
        if work.left:
            self.pace[work] = (runs + finished.runs, seconds + finished.seconds)


def _other_version(address: str, theirs: str | None, ours: str) -> str:
    has = "no rwsat" if theirs is None else f"rwsat {theirs}"
    return f"the Dask worker {address} has {has}, but this is {ours}; install the same everywhere"


def run_task(version: str, task: bytes, source: bytes) -> Finished | None:
    """Runs on a worker. Its arguments stay pickled until the versions are known to agree."""
    from distributed import get_worker

    worker: Any = get_worker()
    if version != VERSION:
        raise InputError(_other_version(worker.address, VERSION, version))
    key = worker.get_current_task()

    def cancelled() -> bool:
        state = worker.state.tasks.get(key)
        return state is None or state.state == "cancelled"

    started = time.monotonic()
    measurement, point, (instances, runs) = pickle.loads(task)
    point = replace(point, source=pickle.loads(source))
    formulas = len(set(instances.tolist()))
    load = Work(point, Missing(Share({}, formulas, math.ceil(len(runs) / formulas))))
    memory = worker.memory_manager.memory_limit or usable_memory()
    lanes = fit_in_memory(measurement, [load], 1, memory).lanes

    walker = measurement.walker(point, lanes, cancelled)
    walker.feed(instances, runs)
    finished = []
    while walker.pending and not cancelled():
        if len((results := walker.advance())["run"]):
            finished.append(results)
    rows = measurement.rows(point, finished, cancelled) if finished else None
    if cancelled():
        return None
    return Finished(len(runs), rows, walker.flips, time.monotonic() - started)
