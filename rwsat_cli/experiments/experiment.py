"""What a command that writes a table consists of."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, ClassVar, Generic, TypeVar

import numpy as np
import pyarrow as pa

from rwsat_cli.experiments.analysis.samples import Sample, samples
from rwsat_cli.runner.measurement import Measurement, S
from rwsat_cli.settings.common import OutputSettings
from rwsat_cli.store.rows import Rows
from rwsat_cli.store.schema import Label, Schema
from rwsat_cli.system.errors import Notify

if TYPE_CHECKING:
    from rwsat_cli.experiments.analysis.entry import Entry, Statistic
    from rwsat_cli.experiments.analysis.series import Outcome
    from rwsat_cli.experiments.analysis.tuning import Tuning
    from rwsat_cli.experiments.plotted import Plotted

C = TypeVar("C", bound=OutputSettings)


class Study(ABC):
    """Its docstring is the command's `--help`."""

    example: str
    figures: ClassVar[dict[str, str]] = {}
    """For each kind of figure, the module under `experiments` that has its `draw(figure, data)`.

    They are imported only to draw, as matplotlib is slow to load.
    """

    def fitting_figure(self, data: Plotted) -> str:
        """The kind that shows most of what these results vary."""
        return next(iter(self.figures))


class Experiment(Study, Measurement[S]):
    """Runs, with their summary and fits."""

    settings: type[S]
    statistics: tuple[Statistic, ...]
    """The summary's own columns."""
    unshown: tuple[str, ...] = ()
    """The settings and statistics that the screen leaves out."""
    predicted: str | None = None
    """The quantity of `theory` that the screen shows beside the summary."""
    tuning: Tuning | None = None
    """What makes a parameter the best, if runs end with `flips` and `solved`."""
    main_estimates: tuple[str, ...]
    """`rel_error` bounds the error of the first of these statistics that a point has."""
    has_absolute_error = False
    """As a logarithm has, whose absolute error is the relative one of its argument."""

    @abstractmethod
    def summarize(self, sample: Sample) -> Entry:
        """The statistics of one point. With the schema's `clocks`, each is an array over time."""

    def relate(self, entries: list[Entry]) -> None:
        """Fill in the statistics that rest on other points too."""

    def error(self, rows: Rows) -> float:
        """Over time, that at the last time."""
        [sample] = samples(rows, self.summarized)
        values = self.summarize(sample).values
        errors = {one.name: one.error for one in self.statistics if one.error}
        for name in self.main_estimates:
            value, error = (
                float(np.array(values.get(key), float).flat[-1]) for key in (name, errors[name])
            )
            if math.isnan(value):
                continue
            if self.has_absolute_error or not error:
                return error
            return error / abs(value) if value else math.nan
        return math.nan

    def fits(self, entries: list[Entry]) -> Iterable[Outcome]:
        """The fits across the points of one ensemble, rule and restart."""
        return ()

    def times_runs(self, point: Label) -> bool:
        """Whether this point's `flips` are the times of single runs, by which rules compare."""
        return self.tuning is not None


class Calculation(Study, Generic[C]):
    """A table that is computed outright. `show` in its namesake under cli/ prints it."""

    settings: type[C]
    schema: Schema

    @abstractmethod
    def prepare(self, sweeps: Sequence[C], notify: Notify) -> Callable[[], pa.Table]:
        """Read the input and refuse what can be refused; return the function that does the work."""
