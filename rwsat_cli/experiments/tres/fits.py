"""The resolution time at infinite n, and the threshold at which it diverges."""

import math

from rwsat_cli.experiments.analysis.entry import Entry
from rwsat_cli.experiments.analysis.extrapolation import Limit
from rwsat_cli.experiments.analysis.notes import Remark
from rwsat_cli.experiments.analysis.series import measurements
from rwsat_cli.experiments.analysis.threshold import Approach
from rwsat_cli.rules import RULES
from rwsat_cli.settings.parameters import params_in
from rwsat_cli.stats.critical_forms import divergence_point
from rwsat_cli.stats.regression import Fitted

_WIDEST_SCATTER = 0.3
_TOO_GREEDY = (
    "No threshold by tres for a rule this greedy: its time rises steeply well before it diverges, "
    "and a fit would come out too low. Look for a plateau instead."
)
_OUTLIVED = (
    "No threshold by tres: runs are still solved in a steady time beyond the ratio at which the "
    "fitted curve diverges. Use ratios nearer to it, at a larger n."
)


def _uncensored_mean(entry: Entry) -> tuple[float, float]:
    return entry.values.get("t_mean", math.nan), entry.values.get("t_se", math.nan)


def _self_averaging_mean(entry: Entry) -> tuple[float, float]:
    """The mean time, if single runs lie close to it.

    Below the threshold their scatter falls as 1 / sqrt(n), and the correction in 1 / n comes with
    it. At or above the threshold it stays wide, and the mean has no limit however slowly it grows.
    """
    narrow = entry.values.get("spread", math.inf) <= _WIDEST_SCATTER
    return _uncensored_mean(entry) if narrow else (math.nan, math.nan)


def _too_greedy(entries: list[Entry]) -> Remark | None:
    rule = RULES.get(entries[0]["rule"])
    is_greedy = rule is None or rule.is_greedy(*params_in(entries[0]["params"]))
    return Remark(_TOO_GREEDY, everywhere=True) if is_greedy else None


def _outlived(entries: list[Entry], fitted: Fitted) -> Remark | None:
    beyond = [entry for entry in entries if entry["alpha"] > fitted.value + fitted.se]
    steady = measurements(beyond, _self_averaging_mean)
    return Remark(_OUTLIVED, f"alpha = {steady[0].entry['alpha']:g}") if steady else None


DIVERGING = Approach(
    Limit(
        "tres",
        "t_mean",
        _self_averaging_mean,
        needs=f"no run at the cutoff, an n at which t scatters by under {_WIDEST_SCATTER:.0%}",
        at_least=lambda entry: entry.values.get("t_mean_min", 0),
        if_growing="; above the threshold it grows for ever, and escape measures that",
    ),
    divergence_point,
    _uncensored_mean,
    side=-1,
    fewest=5,
    widest_spread=0.15,
    size_bias=2.0,
    gap_doubt=0.25,
    needs="no run at the cutoff, an n at which t scatters by under 15%",
    before=_too_greedy,
    after=_outlived,
)
