"""The resolution time at infinite n, and the threshold at which it diverges."""

import math
from functools import partial

from rwsat_cli.experiments.analysis.entry import Entry
from rwsat_cli.experiments.analysis.extrapolation import Limit
from rwsat_cli.experiments.analysis.threshold import Approach
from rwsat_cli.stats.critical_forms import Form, diverging, diverging_loosely

_WIDEST_SCATTER = 0.3
# Measured for k = 3 and 5.
_SAT_POWER, _XOR_POWER = 0.75, 1.5


def _self_averaging_mean(entry: Entry) -> tuple[float, float]:
    """The mean time, if single runs lie close to it.

    Below the threshold their scatter falls as 1 / sqrt(n), and the correction in 1 / n comes with
    it. At or above the threshold it stays wide, and the mean has no limit however slowly it grows.
    """
    if entry.values.get("spread", math.inf) > _WIDEST_SCATTER:
        return math.nan, math.nan
    return entry["t_mean"], entry["t_se"]


def _form_at(entry: Entry) -> Form | None:
    if entry["k"] < 3:
        return None
    if entry["rule"] != "walk":
        return diverging_loosely
    return partial(diverging, _XOR_POWER / entry["k"] if entry["model"] == "xor" else _SAT_POWER)


DIVERGING = Approach(
    Limit(
        "tres",
        "t_mean",
        _self_averaging_mean,
        needs=f"no run at the cutoff, an n at which t scatters by under {_WIDEST_SCATTER:.0%}",
        second_order=3.0,
        at_least=lambda entry: entry.values.get("t_mean_min", 0),
        if_growing="; above the threshold it grows for ever, and escape measures that",
    ),
    _form_at,
    side=-1,
    size_bias=-0.8,
)
