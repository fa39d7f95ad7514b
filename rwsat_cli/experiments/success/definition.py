"""The settings, columns and measurement of `success`."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from rwsat_cli.experiments.analysis.entry import Entry
from rwsat_cli.experiments.analysis.samples import Sample, samples
from rwsat_cli.experiments.analysis.series import Outcome
from rwsat_cli.experiments.experiment import Experiment
from rwsat_cli.experiments.success import certainty, summary
from rwsat_cli.experiments.success.crossings import crossing_fits
from rwsat_cli.runner.fresh_signs import FRESH_SIGNS, FreshSignsSettings
from rwsat_cli.runner.measurement import Cancelled, Measured, Point, Results
from rwsat_cli.store.columns import FLAG, INTEGER, REAL, Column
from rwsat_cli.store.rows import Rows
from rwsat_cli.store.schema import RunSchema

if TYPE_CHECKING:
    from rwsat_cli.experiments.plotted import Plotted


@dataclass(frozen=True, kw_only=True)
class SuccessSettings(FreshSignsSettings):
    main = ("n", "alpha", "rule", "cutoff", "output")

    t_max: float = 100.0


class Success(Experiment[SuccessSettings]):
    """Measure how often a rule finds a solution within a budget, and how near it comes.

    Several sizes and ratios give the crossings of their curves, and the threshold. Several runs on
    each formula give the steps to 99% certainty. Unsatisfiable formulas count like any other.
    """

    settings = SuccessSettings
    example = 'rwsat success --rule fms --n 100,800 --alpha 3.5:4.1:0.2 --cutoff "30*n"'
    schema = RunSchema(
        "success",
        settings=(FRESH_SIGNS,),
        measured=(
            Column("flips", INTEGER, "Steps until the solution or the cutoff.", nullable=False),
            Column("t", REAL, "`flips / m`."),
            Column("solved", FLAG, "Whether the run found a solution.", nullable=False),
            Column("best_unsat", INTEGER, "The fewest unsatisfied clauses met.", nullable=False),
        ),
    )
    summarized = ("flips", "solved", "best_unsat")
    statistics = summary.STATISTICS + certainty.STATISTICS
    tuning = summary.MOST_SOLVED
    figures: ClassVar = {
        "success": "success.ratio_figure",
        "crossings": "success.crossings_figure",
        "tts": "success.size_figure",
        "cutoff": "success.cutoff_figure",
        "param": "success.param_figure",
    }

    def walker_options(self, point: Point[SuccessSettings], cancelled: Cancelled) -> dict[str, Any]:
        return {"observers": {"lowest": {}}, "fresh_signs": point.settings.fresh_signs}

    def measure(
        self, point: Point[SuccessSettings], results: Results, cancelled: Cancelled
    ) -> Measured:
        measured: Measured = {name: results[name] for name in self.summarized}
        return measured | {"t": results["flips"] / point.source.m}

    def summarize(self, sample: Sample) -> Entry:
        entry = summary.summarize_success(sample)
        certainty.add_times(entry, sample)
        return entry

    def relate(self, entries: list[Entry]) -> None:
        certainty.add_best_times(entries)

    def error(self, rows: Rows) -> float:
        """The standard error is 0 until a run differs from the rest, and the interval is not."""
        [sample] = samples(rows, self.summarized)
        entry = summary.summarize_success(sample)
        p = entry["p_solved"]
        return float(max(entry["p_solved_high"] - p, p - entry["p_solved_low"]))

    def fits(self, entries: list[Entry]) -> Iterable[Outcome]:
        yield from crossing_fits(entries)
        yield from certainty.exponent_fits(entries)

    def fitting_figure(self, data: "Plotted") -> str:
        if data.scans_a_parameter():
            return "param"
        if data.varies("alpha") or data.summary["tts99_best"].isna().all():
            return "success"
        return "tts" if data.varies("n") else "cutoff"


EXPERIMENT = Success()
