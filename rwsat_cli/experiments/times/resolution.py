"""Runs until a solution, unless the formula has none.

A run asks about its formula only when it has itself failed for long enough. So its row depends on
no other run, although another may long since have solved the formula.
"""

from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import numpy as np
import pyarrow as pa

from rwsat_cli.experiments.analysis.entry import Entry
from rwsat_cli.experiments.analysis.samples import Sample
from rwsat_cli.experiments.experiment import Experiment
from rwsat_cli.experiments.times.summary import STATISTICS, summarize_times
from rwsat_cli.formulas import satisfiability
from rwsat_cli.runner.measurement import Cancelled, Measured, Point, Results
from rwsat_cli.runner.settings import SweepSettings
from rwsat_cli.store.columns import FLAG, INTEGER, REAL, Column

if TYPE_CHECKING:
    from rwsat_cli.experiments.plotted import Plotted

S = TypeVar("S", bound=SweepSettings)

TIME_COLUMNS = (
    Column(
        "flips", INTEGER, "Flips until the solution, the cutoff or a refutation.", nullable=False
    ),
    Column("t", REAL, "`flips / m`. Only a lower bound unless `solved`."),
    Column("solved", FLAG, "Whether the run found a solution.", nullable=False),
    Column(
        "satisfiable",
        FLAG,
        "True if solved; else a complete solver's answer, or null if it had none.",
    ),
)

_MOST_VERDICTS = 2**16
_verdicts: dict[tuple[Any, ...], bool | None] = {}


class Resolution(Experiment[S]):
    summarized: tuple[str, ...] = ("flips", "solved", "satisfiable")
    statistics = STATISTICS
    figures: ClassVar = {
        "tres": "times.ratio_figure",
        "escape": "times.size_figure",
        "runtimes": "times.runtimes_figure",
    }

    def walker_options(self, point: Point[S], cancelled: Cancelled) -> dict[str, Any]:
        checkpoint = satisfiability.checkpoint_flips(point.source.m)
        if checkpoint >= self.cutoff(point) or not _worth_deciding(point):
            return {}
        return {
            "checkpoint": checkpoint,
            "worth_continuing": lambda instance: (
                self._verdict(point, instance, cancelled) is not False
            ),
        }

    def measure(self, point: Point[S], results: Results, cancelled: Cancelled) -> Measured:
        solved = results["solved"]
        satisfiable, decided = solved.copy(), solved.copy()
        if _worth_deciding(point) and not solved.all():
            instances, index = np.unique(results["instance"][~solved], return_inverse=True)
            verdicts = [self._verdict(point, each, cancelled) for each in instances.tolist()]
            satisfiable[~solved] = np.array([verdict is True for verdict in verdicts])[index]
            decided[~solved] = np.array([verdict is not None for verdict in verdicts])[index]
        return {
            "flips": results["flips"],
            "t": results["flips"] / point.source.m,
            "solved": solved,
            "satisfiable": pa.array(satisfiable, mask=~decided),
        }

    def summarize(self, sample: Sample) -> Entry:
        return summarize_times(sample)

    def fitting_figure(self, data: "Plotted") -> str:
        return "tres" if data.varies("alpha") else "runtimes"

    def _verdict(self, point: Point[S], instance: int, cancelled: Cancelled) -> bool | None:
        """Remembered for the formula's other runs and rules."""
        source, seed, cutoff = point.source, point.settings.seed, self.cutoff(point)
        formula = source.content_hash or (source, seed, instance)
        try:
            return _verdicts[formula, cutoff]
        except KeyError:
            if cancelled():
                return None
        verdict = satisfiability.decide(source.formula(seed, instance), cutoff, cancelled)
        if not cancelled():
            if len(_verdicts) >= _MOST_VERDICTS:
                _verdicts.clear()
            _verdicts[formula, cutoff] = verdict
        return verdict


def _worth_deciding(point: Point[Any]) -> bool:
    """A file's structure may make it easy at any size."""
    source = point.source
    return source.fixed is not None or satisfiability.worth_deciding(
        source.model, source.longest, source.n, source.m
    )
