"""The runs still to do, handed out on demand, and the count of those done."""

import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import pyarrow as pa

from rwsat_cli.runner.measurement import Point
from rwsat_cli.runner.shares import Missing
from rwsat_cli.store.plan import Numbers
from rwsat_cli.store.schema import Label


@dataclass(slots=True, eq=False)
class Work:
    """One point's missing runs."""

    point: Point[Any]
    missing: Missing
    taken: int = 0

    @property
    def left(self) -> int:
        return self.missing.size - self.taken


class Progress(NamedTuple):
    runs: int
    total_runs: int
    """Those that were missing at the start."""
    fraction: float
    """Of the work, with runs weighted by their formula's size."""
    flips: int
    seconds: float


class Backlog:
    """Safe to use from any thread."""

    def __init__(
        self, works: Sequence[Work], record: Callable[[Label, pa.RecordBatch], None]
    ) -> None:
        # Points sort by size and ratio. Starting with the last leaves quick runs to fill the end.
        self._waiting = [work for work in works if work.left]
        self._record = record
        self._mutex = threading.Lock()
        self._total_runs = sum(work.left for work in works)
        self._total_weight = sum(work.left * work.point.source.m for work in works)
        self._runs = self._weight = self._flips = 0
        self._under_way: dict[int, float] = {}
        self._started = time.monotonic()

    def front(self) -> Work | None:
        """The point to work on next, or None if every run has been handed out."""
        with self._mutex:
            while self._waiting and not self._waiting[-1].left:
                self._waiting.pop()
            return self._waiting[-1] if self._waiting else None

    def take(self, work: Work, count: int) -> tuple[Numbers, Numbers]:
        """The instances and numbers of up to `count` runs."""
        with self._mutex:
            start = work.taken
            work.taken = stop = start + min(count, work.left)
        return work.missing.runs(start, stop)

    def finish(self, work: Work, runs: int, rows: pa.RecordBatch) -> None:
        self._record(work.missing.share.label, rows)
        with self._mutex:
            self._runs += runs
            self._weight += runs * work.point.source.m
            self._under_way.pop(threading.get_ident(), None)

    def count_flips(self, flips: int, under_way: float = 0.0) -> None:
        """`under_way` is the weight that this thread's unrecorded runs have got through."""
        with self._mutex:
            self._flips += flips
            self._under_way[threading.get_ident()] = under_way

    def progress(self) -> Progress:
        with self._mutex:
            weight = self._weight + sum(self._under_way.values())
        fraction = min(1.0, weight / self._total_weight) if self._total_weight else 1.0
        seconds = time.monotonic() - self._started
        return Progress(self._runs, self._total_runs, fraction, self._flips, seconds)
