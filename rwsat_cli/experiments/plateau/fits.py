"""The plateau at infinite n, and the threshold at which it vanishes."""

import math

from rwsat_cli.experiments.analysis.entry import Entry
from rwsat_cli.experiments.analysis.extrapolation import Limit
from rwsat_cli.experiments.analysis.threshold import Approach
from rwsat_cli.stats.critical_forms import vanishing

_WIDEST_SPREAD = 0.45


def _settled_plateau(entry: Entry) -> tuple[float, float]:
    """phi0 and its error, unless it drifts, or lies so near 0 that runs leave it."""
    drifts = entry["drifting"] or (entry["drifting"] is None and entry.is_greedy)
    is_left = entry["solved_fraction"] * entry["phi0"] > entry["phi0_se"] / 2
    if drifts or is_left or entry["spread"] > _WIDEST_SPREAD:
        return math.nan, math.nan
    return entry["phi0"], entry["phi0_se"]


VANISHING = Approach(
    Limit(
        "plateau",
        "phi0",
        _settled_plateau,
        needs="a settled plateau, clear of 0, that hardly any run has left",
        second_order=3.0,
        if_zero="No plateau to extrapolate where every run was solved before the window.",
    ),
    vanishing,
    side=1,
    size_bias=0.0,
)
