"""The plateau at infinite n, and the threshold at which it vanishes."""

import math
from functools import partial

from rwsat_cli.experiments.analysis.entry import Entry
from rwsat_cli.experiments.analysis.extrapolation import Limit
from rwsat_cli.experiments.analysis.threshold import Approach
from rwsat_cli.stats.critical_forms import Form, vanishing, vanishing_as_power

_WIDEST_SPREAD = 0.45
# Measured for k = 2. That of 2-SAT is also the power of its ground state.
_POWERS = {"sat": 3, "xor": 2}
# Measured for k = 3 and 5, up to ten times the threshold.
_SAT_BEND, _XOR_BEND = 0.1, 4.0


def _settled_plateau(entry: Entry) -> tuple[float, float]:
    """phi0 and its error, unless it drifts, or lies so near 0 that runs leave it."""
    drifts = entry["drifting"] or (entry["drifting"] is None and entry.is_greedy)
    is_left = entry["solved_fraction"] * entry["phi0"] > entry["phi0_se"] / 2
    if drifts or is_left or entry["spread"] > _WIDEST_SPREAD:
        return math.nan, math.nan
    return entry["phi0"], entry["phi0_se"]


def _form_at(entry: Entry) -> Form | None:
    if entry["k"] == 2 and entry["model"] in _POWERS:
        return partial(vanishing_as_power, _POWERS[entry["model"]])
    # A regular formula's ratios are too far apart for a curve.
    if entry["k"] < 3 or entry["model"] == "regular-xor":
        return None
    return partial(vanishing, _XOR_BEND / entry["k"] if entry["model"] == "xor" else _SAT_BEND)


VANISHING = Approach(
    Limit(
        "plateau",
        "phi0",
        _settled_plateau,
        needs="a settled plateau, clear of 0, that hardly any run has left",
        second_order=3.0,
        if_zero="No plateau to extrapolate where every run was solved before the window.",
    ),
    _form_at,
    side=1,
    size_bias=0.0,
)
