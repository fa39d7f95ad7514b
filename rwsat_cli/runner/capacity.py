"""How many workers and lanes fit in memory."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from typing import Any, NamedTuple

from rwsat_cli.runner.backlog import Work
from rwsat_cli.runner.measurement import Measurement
from rwsat_cli.system.errors import InputError
from rwsat_cli.system.limits import size_text

# The interpreter, its libraries and the merge.
_BASE_BYTES = 250 * 10**6
# A grid point's bookkeeping and its line of the summary.
_POINT_BYTES = 5000


class Capacity(NamedTuple):
    workers: int
    lanes: int | None
    """None leaves the choice to the kernel."""
    memory: int


def fit_in_memory(
    measurement: Measurement[Any], works: Sequence[Work], workers: int, memory: int
) -> Capacity:
    """The most workers, then the most lanes, that stay within `memory`; else an InputError."""
    grid = _POINT_BYTES * len(works)
    if _BASE_BYTES < memory < _BASE_BYTES + grid:
        raise InputError(
            f"a grid of {len(works):,} points needs about {size_text(_BASE_BYTES + grid)} of "
            f"memory, and this process may use {size_text(memory)}; split it over several "
            "outputs, or ask for more memory"
        )
    works = [work for work in works if work.left]
    sources = {work.point.source for work in works if work.point.source.fixed is not None}
    base = _BASE_BYTES + grid + sum(source.formula_bytes() for source in sources)
    if not works:
        return Capacity(1, None, base)
    largest = _largest(works)

    def need(workers: int, lanes: int | None) -> int:
        peaks = sorted(
            (peak for work in largest for peak in _peaks(measurement, work, workers, lanes)),
            reverse=True,
        )
        return base + sum(peaks[:workers])

    workers = min(workers, sum(work.left for work in works))
    if need(workers, 1) > memory:
        workers = bisect_right(range(1, workers), memory, key=lambda count: need(count, 1))
    if not workers:
        source = max(largest, key=lambda work: _peaks(measurement, work, 1, 1)).point.source
        raise InputError(
            f"a run at n = {source.n}, m = {source.m} needs about {size_text(need(1, 1))} of "
            f"memory even on one worker, and this process may use {size_text(memory)}; "
            "make the job smaller, or ask for more memory"
        )
    lanes = next(lanes for lanes in (None, 8, 4, 2, 1) if need(workers, lanes) <= memory)
    return Capacity(workers, lanes, need(workers, lanes))


def _largest(works: Sequence[Work], count: int = 64) -> list[Work]:
    """Asking the kernel about each of 10^6 points would take long, and only the largest matter."""

    def size(work: Work) -> int:
        source = work.point.source
        return source.formula_bytes() + 8 * source.n

    ranked = sorted(works, key=size, reverse=True)
    # Each sweep's largest point counts too, as its settings may make a small formula costly.
    of_sweeps = {id(work.point.settings): work for work in reversed(ranked)}
    return list(dict.fromkeys([*ranked[:count], *of_sweeps.values()]))


def _peaks(measurement: Measurement[Any], work: Work, workers: int, lanes: int | None) -> list[int]:
    """The memory of each worker that can be busy with this point."""
    share = work.missing.share
    walker = measurement.walker(work.point, lanes)
    runs = math.ceil(work.left / workers)
    formulas = min(runs, share.instances)
    results = min(runs, walker.lanes) * measurement.result_bytes(work.point)
    return [walker.memory(formulas, runs) + results] * min(workers, work.left)
