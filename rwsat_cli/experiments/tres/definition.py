"""The settings, columns and measurement of `tres`."""

from collections.abc import Iterable
from dataclasses import dataclass

from rwsat_cli.experiments.analysis.entry import Entry
from rwsat_cli.experiments.analysis.series import Outcome
from rwsat_cli.experiments.analysis.threshold import threshold_and_limits
from rwsat_cli.experiments.times.resolution import TIME_COLUMNS, Resolution
from rwsat_cli.experiments.tres.fits import DIVERGING
from rwsat_cli.runner.settings import SweepSettings
from rwsat_cli.store.schema import RunSchema


@dataclass(frozen=True, kw_only=True)
class TresSettings(SweepSettings):
    t_max: float = 100.0


class Tres(Resolution[TresSettings]):
    """Measure the resolution time t_res = flips / m below the threshold.

    Several sizes give its limit at infinite n, and ratios near the threshold give the threshold.
    """

    settings = TresSettings
    example = "rwsat tres --n 1e4 --alpha 0.5:2.5:0.5"
    schema = RunSchema("tres", settings=(), measured=TIME_COLUMNS)
    unshown = (*Resolution.unshown, "log_t_mean")
    predicted = "tres"
    main_estimates = ("t_mean",)
    first_round = 32
    asks_solver = True

    def fits(self, entries: list[Entry]) -> Iterable[Outcome]:
        return threshold_and_limits(DIVERGING, entries)


EXPERIMENT = Tres()
