"""What the runner needs of an experiment."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from rwsat_cli import _kernel
from rwsat_cli.errors import InputError
from rwsat_cli.formulas.sources import Source
from rwsat_cli.settings.declarations import SweepSettings
from rwsat_cli.tables.columns import FORMAT_VERSION, Label, Layout
from rwsat_cli.version import VERSION

S = TypeVar("S", bound=SweepSettings)
Results = dict[str, NDArray[Any]]
"""Finished runs, as `Walker.advance` gives them."""
Cancelled = Callable[[], bool]

MAX_STEPS = 2**62


@dataclass(frozen=True, slots=True)
class Point(Generic[S]):
    source: Source
    rule: str
    rule_param: float | None
    settings: S
    """Those of its sweep, of which the grid's axes no longer count."""


def steps(name: str, value: float, unit: int) -> int:
    """A time per clause or per variable, in whole steps."""
    if value * unit >= MAX_STEPS:
        raise InputError(f"{name} = {value:g} makes over 2^62 flips, the limit; lower it")
    return round(value * unit)


def restart_steps(restart: float | None, n: int) -> int:
    return 0 if restart is None else max(1, steps("restart", restart, n))


def walker_on(source: _kernel.Formula | _kernel.Ensemble, **options: Any) -> _kernel.Walker:
    """What the kernel refuses, such as an RWSAT_LAYOUT that cannot serve, is bad input."""
    try:
        return _kernel.Walker(source, **options)
    except ValueError as error:
        raise InputError(str(error)) from None


class Experiment(ABC, Generic[S]):
    """A kind of run and the rows that it gives. Its docstring is the command's `--help`."""

    settings: type[S]
    layout: Layout
    example: str
    runs_to_cutoff = False
    """Whether runs usually last until the cutoff, so that their flips show how far they are."""

    def conditions(self, settings: S) -> dict[str, Any]:
        """The value in force of each of the layout's settings."""
        return {name: getattr(settings, name) for name in self.layout.setting_names}

    def cutoff(self, point: Point[S]) -> int:
        return steps("t_max", self.conditions(point.settings)["t_max"], point.source.m)

    def check(self, point: Point[S]) -> None:
        """Raise an InputError if this point cannot be run."""
        source = point.source
        if source.m == 0:
            what = source.name or f"n = {source.n}, alpha = {source.alpha:g}"
            raise InputError(
                f"{what} has no clause, so time per clause has no meaning; leave it out"
            )
        if self.cutoff(point) == 0:
            raise InputError(f"the cutoff rounds to no flip at m = {source.m}; raise t_max")
        restart_steps(point.settings.restart, source.n)

    @abstractmethod
    def walker_options(self, point: Point[S], cancelled: Cancelled) -> dict[str, Any]:
        """The `Walker` arguments that say what to record."""

    @abstractmethod
    def measure(self, point: Point[S], results: Results, cancelled: Cancelled) -> list[pa.Array]:
        """The layout's varying columns for these runs. They are dropped if `cancelled()`."""

    def result_bytes(self, point: Point[S]) -> int:
        """The memory that one run's results take on their way to disk."""
        return 256

    def label(self, point: Point[S]) -> Label:
        source = point.source
        return self.layout.label(
            {
                "command": self.layout.command,
                "model": source.model,
                "k": source.k,
                "n": source.n,
                "m": source.m,
                "alpha": source.alpha,
                "source": source.name,
                "source_hash": source.content_hash,
                "rule": point.rule,
                "rule_param": point.rule_param,
                **self.conditions(point.settings),
                "format_version": FORMAT_VERSION,
                "stream_version": _kernel.STREAM_VERSION,
                "rwsat_version": VERSION,
            }
        )

    def walker(
        self, point: Point[S], lanes: int | None = None, cancelled: Cancelled = lambda: False
    ) -> _kernel.Walker:
        return walker_on(
            point.source.for_kernel(),
            seed=point.settings.seed,
            cutoff=self.cutoff(point),
            rule=point.rule,
            rule_param=point.rule_param or 0.0,
            restart=restart_steps(point.settings.restart, point.source.n),
            lanes=lanes,
            **self.walker_options(point, cancelled),
        )

    def rows(
        self, point: Point[S], finished: Sequence[Results], cancelled: Cancelled
    ) -> pa.RecordBatch:
        results = {name: np.concatenate([part[name] for part in finished]) for name in finished[0]}
        arrays = self.measure(point, results, cancelled)
        return pa.RecordBatch.from_arrays(arrays, schema=self.layout.varying)
