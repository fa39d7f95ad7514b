"""zeta, the rate at which escape from the plateau gets harder with n."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from rwsat_cli.experiments.analysis.entry import Entry
from rwsat_cli.experiments.analysis.series import (
    FEWEST_FORMULAS,
    Outcome,
    arrays,
    grouped,
    left_out,
    measurements,
)
from rwsat_cli.stats.regression import first_coefficient, over_sizes

_DIRECT_METHODS = ("mean", "log-mean", "median")

_ONE_SIZE = "No zeta from one size, as it is a slope in n: give --n several, such as 40:120:20."
_TOO_FEW = "No zeta by {method}: it needs two sizes with {needs}."
_LEFT_OUT = "zeta by {method} uses only sizes with {needs}."
_TWO_SIZES = "Two sizes cannot show whether the growth with n is exponential: add a third."
_NO_GROWTH = (
    "No zeta where escape does not clearly get harder with n, and faster than sqrt(n). Below the "
    "threshold zeta is 0; above it, use larger sizes, a wider range of them or more formulas."
)
_PREFACTOR = (
    "zeta is the slope over these sizes. A factor such as sqrt(n) in front of the exponential "
    "would move it by more than its error; larger sizes shrink that."
)
_BENDS = (
    "The growth with n is not a pure exponential, so a power of n was fitted with it, and the "
    "error allows for that: larger sizes would do better."
)
_HEAVY = (
    "zeta by mean rests on means that a few formulas carry, so its error is likely too small: "
    "prefer log-mean or median."
)


def _logarithm(value: str, error: str) -> Callable[[Entry], tuple[float, float]]:
    def of(entry: Entry) -> tuple[float, float]:
        t = entry.values.get(value, math.nan)
        return (math.log(t), entry[error] / t) if t > 0 else (math.nan, math.nan)

    return of


def _log_mean(entry: Entry) -> tuple[float, float]:
    return entry.values.get("log_t_mean", math.nan), entry.values.get("log_t_se", math.nan)


def _minus_log_p(entry: Entry) -> tuple[float, float]:
    # P is about 1 - exp(-t_max / t), whose logarithm follows ln t only while P is small.
    log_p = entry.values.get("log_p", math.nan)
    return (-log_p, entry["log_p_se"]) if log_p <= -1 else (math.nan, math.nan)


_METHODS = {
    "mean": (_logarithm("t_mean", "t_se"), "no run at the cutoff"),
    "log-mean": (_log_mean, "no run at the cutoff"),
    "median": (_logarithm("t_median", "t_median_se"), "more than half of the runs solved"),
    "splitting": (_minus_log_p, "log_p below -1, a surviving population on every formula"),
}


def zeta_fits(entries: list[Entry]) -> Iterator[Outcome]:
    for sizes in grouped(entries, ["alpha", "method"]):
        if sizes[0]["method"] == "splitting":
            # P is the chance of a solution within t_max, so cutoffs do not mix.
            for timed in grouped(sizes, ["t_max"]):
                yield _fit_zeta("splitting", timed).at(t_max=timed[0]["t_max"])
        else:
            yield from (_fit_zeta(method, sizes) for method in _DIRECT_METHODS)


def _fit_zeta(method: str, entries: list[Entry]) -> Outcome:
    """The slope in n of the logarithm that `method` names, from the points of one ratio."""
    outcome = Outcome("zeta", method).at(alpha=entries[0]["alpha"])
    if len({entry["n"] for entry in entries}) == 1:
        return outcome.noting(_ONE_SIZE, everywhere=True)
    value_of, condition = _METHODS[method]
    points = measurements(entries, value_of)
    words = {
        "method": "mean or log-mean" if "mean" in method else method,
        "needs": f"{condition} and at least {FEWEST_FORMULAS} formulas",
    }
    unused = left_out(entries, points)
    if len(points) < 2:
        return outcome.noting(_TOO_FEW.format(**words), f"not {unused}")

    n, _, y, se = arrays(points)
    place, fitted = over_sizes([n, n**0, np.log(n)], y, se)
    if method == "splitting":
        # ln P is low where repeats scatter, and more so at large n, which tilts the line.
        bias = np.array([point.entry["log_p_bias"] for point in points])
        tilt = first_coefficient([n, n**0], bias, se).value
        fitted = replace(fitted, se=math.hypot(fitted.se, tilt))
    # Times that grow like sqrt(n) or less, as below the threshold, also give a line a slope.
    prefactor = first_coefficient([n, n**0], np.log(n) / 2, se).value
    if fitted.value <= (0 if place else max(2 * fitted.se, prefactor)):
        return outcome.noting(_NO_GROWTH, f"by {method}, {fitted.value:.2g} +- {fitted.se:.2g}")

    outcome.fitted = fitted
    if unused:
        outcome.noting(_LEFT_OUT.format(**words), f"not {unused}")
    if len(points) == 2:
        outcome.noting(_TWO_SIZES)
    if not place and prefactor > fitted.se:
        outcome.noting(_PREFACTOR, f"by about {prefactor:.1g}")
    # If a smaller size was cut off, the larger ones were merely spared their slowest formulas.
    spared = any(e["n"] < n[-1] and e.values.get("solved_fraction", 1) < 1 for e in entries)
    if method == "mean" and (spared or any(point.entry["heavy_tail"] for point in points)):
        outcome.noting(_HEAVY)
    return outcome.noting(_BENDS, f"by {method}") if place else outcome
