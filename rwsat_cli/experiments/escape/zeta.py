"""zeta, the rate at which escape from the plateau gets harder with n."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from rwsat_cli.experiments.analysis.entry import Entry
from rwsat_cli.experiments.analysis.growth import fit_rate
from rwsat_cli.experiments.analysis.series import (
    FEWEST_FORMULAS,
    Outcome,
    by_budget,
    grouped,
    left_out,
    logarithm_of,
    measurements,
)
from rwsat_cli.store.schema import budget

# How large a power of n may well stand in front of the exponential. A greedy rule's time can grow
# as a steep power of n with no trap at all.
_POWER, _GREEDY_POWER = 0.5, 2.0

_ONE_SIZE = "No zeta from one size, as it is a slope in n: give --n several, such as 40:120:20."
_TOO_FEW = "No zeta by {method}: it needs two sizes with {needs}."
_LEFT_OUT = "zeta by {method} uses only sizes with {needs}."
_ONLY_BOUNDED = (
    "zeta is only bounded, as the growth with n could be a mere power: use larger sizes or more "
    "formulas."
)
_HEAVY = (
    "No zeta by mean where it cannot be told from 0, as rare slow formulas may rule the mean: "
    "prefer log-mean or median."
)
_TOO_HIGH = "zeta by splitting is only bounded where the population or the cutoff is too small."


def _log_mean(entry: Entry) -> tuple[float, float]:
    return entry.values.get("log_t_mean", math.nan), entry.values.get("log_t_se", math.nan)


def _minus_log_p(entry: Entry) -> tuple[float, float]:
    # P is about 1 - exp(-t_max / t), whose logarithm follows ln t only while P is small.
    log_p = entry.values.get("log_p", math.nan)
    return (-log_p, entry["log_p_se"]) if log_p <= -1 else (math.nan, math.nan)


class _Method(NamedTuple):
    value_of: Callable[[Entry], tuple[float, float]]
    needs: str
    doubts: tuple[str, ...] = ()
    """The values of an entry by which the logarithm may be off."""


_METHODS = {
    "mean": _Method(logarithm_of("t_mean", "t_se"), "no run at the cutoff", ("tail",)),
    "log-mean": _Method(_log_mean, "no run at the cutoff"),
    "median": _Method(logarithm_of("t_median", "t_median_se"), "more than half of the runs solved"),
    "splitting": _Method(
        _minus_log_p,
        "log_p below -1, a surviving population on every formula",
        ("log_p_rise", "haste"),
    ),
}


def zeta_fits(entries: list[Entry]) -> Iterator[Outcome]:
    for sizes in grouped(entries, ["alpha", "method"]):
        if sizes[0]["method"] == "splitting":
            # P is the chance of a solution within t_max, so cutoffs do not mix.
            for timed in by_budget(sizes):
                yield _fit_zeta("splitting", timed).at(**budget(timed[0].point))
        else:
            yield from (_fit_zeta(method, sizes) for method in ("mean", "log-mean", "median"))


def _fit_zeta(name: str, entries: list[Entry]) -> Outcome:
    """The slope in n of the logarithm that the method names, from the points of one ratio."""
    outcome, method = Outcome("zeta", name).at(alpha=entries[0]["alpha"]), _METHODS[name]
    if len({entry["n"] for entry in entries}) == 1:
        return outcome.noting(_ONE_SIZE, everywhere=True)
    points = measurements(entries, method.value_of)
    words = {
        "method": "mean or log-mean" if "mean" in name else name,
        "needs": f"{method.needs} and at least {FEWEST_FORMULAS} formulas",
    }
    unused = left_out(entries, points)
    if len(points) < 2:
        return outcome.noting(_TOO_FEW.format(**words), f"not {unused}")
    if unused:
        outcome.noting(_LEFT_OUT.format(**words), f"not {unused}")

    fit_rate(outcome, points, _GREEDY_POWER if entries[0].is_greedy else _POWER, method.doubts)
    if outcome.high is None:
        return outcome
    if name == "mean":
        outcome.fitted = None
        return outcome.noting(_HEAVY)
    is_too_high = any(point.entry.values.get("is_too_low") for point in points)
    return outcome.noting(_TOO_HIGH if is_too_high else _ONLY_BOUNDED)
