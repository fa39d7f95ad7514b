"""The plateau at infinite n, and the threshold at which it vanishes."""

import math

from rwsat_cli.experiments.analysis.entry import Entry
from rwsat_cli.experiments.analysis.extrapolation import Limit
from rwsat_cli.experiments.analysis.threshold import Approach
from rwsat_cli.stats.critical_forms import vanishing_point


def _settled_plateau(entry: Entry) -> tuple[float, float]:
    """phi0 and its error, unless it drifts or solved runs may have lowered it noticeably."""
    if entry["drifting"] or entry["solved_fraction"] * entry["phi0"] > entry["phi0_se"] / 2:
        return math.nan, math.nan
    return entry["phi0"], entry["phi0_se"]


VANISHING = Approach(
    Limit(
        "plateau",
        "phi0",
        _settled_plateau,
        needs="a settled plateau that hardly any run has left",
        if_zero="No plateau to extrapolate where every run was solved before the window.",
    ),
    vanishing_point,
    _settled_plateau,
    side=1,
    fewest=3,
    widest_spread=0.3,
    size_bias=1.0,
    gap_doubt=0.05,
    needs="a settled plateau, clear of 0, that hardly any run has left",
)
