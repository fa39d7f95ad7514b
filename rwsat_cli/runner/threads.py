"""Working off a backlog on this machine's cores.

Each thread keeps one walker for the point that it has claimed, and tops it up as runs end, so a
slow run holds up one lane and nothing else.
"""

import queue
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from rwsat_cli.runner.backlog import Backlog, Work
from rwsat_cli.runner.capacity import Capacity
from rwsat_cli.runner.measurement import Measurement
from rwsat_cli.runner.stint import Stint
from rwsat_cli.store.checkpoints import Run
from rwsat_cli.system.errors import Notify, RunError

# Runs are queued for this long ahead: enough that Python costs little, too little to hoard.
_LOOKAHEAD_SECONDS = 0.05


class Crew:
    """The threads of one sweep. If it `can_resume`, they save their runs under way."""

    def __init__(
        self,
        measurement: Measurement[Any],
        backlog: Backlog,
        capacity: Capacity,
        checkpoint_every: float | None,
        can_resume: bool = True,
    ) -> None:
        self._measurement, self._backlog, self._capacity = measurement, backlog, capacity
        self._every, self._can_resume = checkpoint_every, can_resume
        self._stop = threading.Event()
        self._outcomes: queue.SimpleQueue[BaseException | None] = queue.SimpleQueue()
        self._unsaved: set[Stint] = set()
        """Only these are waited for, since building a huge formula cannot be cut short."""

    def run(self, tick: Callable[[], None], notify: Notify) -> None:
        """Return when all is done, calling `tick` some ten times a second meanwhile."""
        try:
            running = self._start_threads(notify)
            while running:
                try:
                    error = self._outcomes.get(timeout=0.1)
                except queue.Empty:
                    tick()
                    continue
                if error is not None:
                    raise error
                running -= 1
        finally:
            self._stop.set()
            while self._unsaved and self._can_resume:
                time.sleep(0.005)

    def _start_threads(self, notify: Notify) -> int:
        wanted = self._capacity.workers
        for number in range(wanted):
            try:
                threading.Thread(target=self._work, name=f"rwsat-{number}", daemon=True).start()
            except RuntimeError:
                limit = "the system allows no more threads (see `ulimit -u` and `ulimit -v`)"
                if not number:
                    raise RunError(f"cannot start a worker: {limit}") from None
                notify(f"Using {number} of {wanted} workers, as {limit}.")
                return number
        return wanted

    def _work(self) -> None:
        try:
            while not self._stop.is_set() and self._backlog.has_more:
                if work := self._backlog.claim(patience=0.1):
                    self._take_turn(work)
            self._outcomes.put(None)
        except BaseException as error:
            self._outcomes.put(error)

    def _take_turn(self, work: Work) -> None:
        backlog, stopped = self._backlog, self._stop.is_set
        record = partial(backlog.finish, work)
        stint = Stint(self._measurement, work.point, self._capacity.lanes, stopped, record)

        def keep(run: Run, state: bytes) -> None:
            backlog.ledger.save(work.label, run, state)

        try:
            while not stopped():
                self._top_up(work, stint)
                if not stint.walker.pending:
                    break
                results = stint.walker.advance()
                is_waited_for = stint in self._unsaved
                self._unsaved.add(stint)
                if stopped() and not is_waited_for:
                    return  # the lock may be gone
                stint.gather(results)
                if self._can_resume and stint.is_save_due(self._every):
                    stint.save(keep)
                backlog.report(work, stint.effort())
                if not stint.has_unsaved_work:
                    self._unsaved.discard(stint)
            if not stopped():
                self._unsaved.add(stint)
                stint.record()
            if not stopped():
                backlog.report(work, stint.effort())
                backlog.leave(work)
            elif self._can_resume and stint in self._unsaved:
                stint.save(keep)
        finally:
            self._unsaved.discard(stint)

    def _top_up(self, work: Work, stint: Stint) -> None:
        workers, ledger = self._capacity.workers, self._backlog.ledger
        ahead = min(stint.runs_in(_LOOKAHEAD_SECONDS), stint.record_size)
        if workers > 1:
            ahead = min(ahead, work.left // (2 * workers))
        wanted = work.width(stint.walker.lanes, workers) + ahead - stint.walker.pending
        if wanted > 0 and work.left:
            instances, runs = self._backlog.take(work, wanted)
            states = ledger.states(work.label, instances, runs) if work.saved else {}
            ledger.note_refusals(stint.feed(instances, runs, states))
