"""What a command that writes a table consists of."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, ClassVar, Generic, TypeVar

import pyarrow as pa

from rwsat_cli.runner.measurement import Measurement, S
from rwsat_cli.settings.common import OutputSettings
from rwsat_cli.store.schema import Label, Schema
from rwsat_cli.system.errors import Notify

if TYPE_CHECKING:
    from rwsat_cli.experiments.analysis.entry import Entry, Statistic
    from rwsat_cli.experiments.analysis.samples import Sample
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
    summarized: tuple[str, ...]
    """The measured columns that `summarize` reads."""
    statistics: tuple[Statistic, ...]
    """The summary's own columns."""
    unshown: tuple[str, ...] = ()
    """The settings and statistics that the screen leaves out."""
    predicted: str | None = None
    """The quantity of `theory` that the screen shows beside the summary."""
    tuning: Tuning | None = None
    """What makes a parameter the best, if runs end with `flips` and `solved`."""

    @abstractmethod
    def summarize(self, sample: Sample) -> Entry:
        """The statistics of one point. With the schema's `clocks`, each is an array over time."""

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
