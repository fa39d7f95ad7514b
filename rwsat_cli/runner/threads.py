"""Working off a backlog on this machine's cores.

Each thread keeps one walker for the point at the front and tops it up as runs end, so a slow run
holds up one lane and nothing else.
"""

import math
import queue
import threading
import time
from collections.abc import Callable
from typing import Any

from rwsat_cli.runner.backlog import Backlog, Work
from rwsat_cli.runner.capacity import Capacity
from rwsat_cli.runner.measurement import Cancelled, Measurement, Results

# Runs are queued for this long ahead: enough that Python costs little, too little to hoard.
_LOOKAHEAD_SECONDS = 0.05
# Runs that end more often than this are recorded in bunches; slower ones at once.
_GATHER_SECONDS = 0.02
_RECORD_BYTES = 2**22


def run_on_threads(
    measurement: Measurement[Any], backlog: Backlog, capacity: Capacity, tick: Callable[[], None]
) -> None:
    """Return when all is done, calling `tick` some ten times a second meanwhile."""
    stop = threading.Event()
    outcomes: queue.SimpleQueue[BaseException | None] = queue.SimpleQueue()

    def work_off() -> None:
        try:
            while not stop.is_set() and (work := backlog.front()):
                _Feeder(measurement, backlog, work, capacity, stop.is_set).run()
            outcomes.put(None)
        except BaseException as error:
            outcomes.put(error)

    running = 0
    try:
        for running in range(1, capacity.workers + 1):
            # A daemon, since building a huge formula cannot be cut short and Ctrl-C must not wait.
            threading.Thread(target=work_off, name=f"rwsat-{running}", daemon=True).start()
        while running:
            try:
                error = outcomes.get(timeout=0.1)
            except queue.Empty:
                tick()
                continue
            if error is not None:
                raise error
            running -= 1
    finally:
        stop.set()


class _Feeder:
    """One thread's walker at one point: it keeps the lanes full, and records the runs that end."""

    def __init__(
        self,
        measurement: Measurement[Any],
        backlog: Backlog,
        work: Work,
        capacity: Capacity,
        stopped: Cancelled,
    ) -> None:
        self._measurement, self._backlog, self._work = measurement, backlog, work
        self._workers, self._stopped = capacity.workers, stopped
        point = work.point
        self._walker = measurement.walker(point, capacity.lanes, stopped)
        # A point with few runs is spread over the cores first, and over the lanes second.
        self._width = min(self._walker.lanes, math.ceil(work.missing.size / capacity.workers))
        self._record_size = _RECORD_BYTES // measurement.result_bytes(point)
        self._flip_weight = measurement.runs_to_cutoff * point.source.m / measurement.cutoff(point)
        self._gathered: list[Results] = []
        self._ended = self._recorded = self._ended_flips = 0
        self._started = self._recorded_at = time.monotonic()

    def run(self) -> None:
        while not self._stopped():
            self._top_up()
            if not self._walker.pending:
                break
            self._advance()
            if self._is_record_due():
                self._record()
        self._record()

    def _runs_in(self, seconds: float) -> int:
        """How many end in that time at the pace so far, of which the first few say little."""
        elapsed = max(time.monotonic() - self._started, 1e-9)
        return min(self._ended, int(self._ended * seconds / elapsed))

    def _top_up(self) -> None:
        ahead = min(self._runs_in(_LOOKAHEAD_SECONDS), self._record_size)
        if self._workers > 1:
            ahead = min(ahead, self._work.left // (2 * self._workers))
        wanted = self._width + ahead - self._walker.pending
        if wanted > 0 and self._work.left:
            self._walker.feed(*self._backlog.take(self._work, wanted))

    def _advance(self) -> None:
        before = self._walker.flips
        results = self._walker.advance()
        if len(results["run"]):
            self._gathered.append(results)
            self._ended += len(results["run"])
            self._ended_flips += int(results["flips"].sum())
        flips = self._walker.flips
        self._backlog.count_flips(flips - before, (flips - self._ended_flips) * self._flip_weight)

    def _is_record_due(self) -> bool:
        return (
            not self._runs_in(_GATHER_SECONDS)
            or time.monotonic() - self._recorded_at >= _GATHER_SECONDS
            or self._ended - self._recorded >= self._record_size
        )

    def _record(self) -> None:
        if not self._gathered:
            return
        rows = self._measurement.rows(self._work.point, self._gathered, self._stopped)
        if not self._stopped():
            self._backlog.finish(self._work, self._ended - self._recorded, rows)
        self._gathered, self._recorded, self._recorded_at = [], self._ended, time.monotonic()
