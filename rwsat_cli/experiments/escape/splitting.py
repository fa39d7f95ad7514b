"""The probability P of a solution within the cutoff: the summary of `escape` by splitting.

A repeat estimates P without bias, but not ln P. So P is averaged over a formula's repeats, and
only then is the logarithm taken.
"""

import math

import numpy as np

from rwsat_cli.experiments.analysis.entry import Entry, Statistic
from rwsat_cli.experiments.analysis.notes import Remark
from rwsat_cli.experiments.analysis.samples import Sample
from rwsat_cli.experiments.times.satisfiable import split_off_unsatisfiable
from rwsat_cli.stats.arrays import Floats
from rwsat_cli.stats.estimates import mean_of
from rwsat_cli.store.columns import REAL

STATISTICS = (
    Statistic("log_p", REAL, "Splitting: the mean over formulas of ln P.", error="log_p_se"),
    Statistic("log_p_se", REAL, "Its standard error."),
    Statistic("log_mean_p", REAL, "Splitting: the logarithm of the mean P."),
    Statistic(
        "log_p_rise",
        REAL,
        "Splitting: how far `log_p` lies above that of a quarter of the population. It may still "
        "be too low by as much.",
        since=2,
    ),
    Statistic(
        "log_p_growth",
        REAL,
        "Splitting: the slope of ln P in ln `t_max`, which is near 1 for escapes from a trap.",
        since=2,
    ),
)

_DIED = "Some populations died out, and count as P = 0: raise --population."
_ALL_DIED = (
    "Every population died out on some formulas, so the mean of ln P is unknown: raise "
    "--population."
)
_TOO_LOW = (
    "ln P is only a lower bound, as a quarter of the population gives less or dies out: raise "
    "--population."
)
_TOO_SHORT = (
    "Solutions come just before the cutoff, so ln P measures its shortness and not a trap: raise "
    "--t-max or --cutoff."
)
_UNTESTED = (
    "These rows lack the checks of population and cutoff, so ln P may be too low: run them again "
    "into a new file."
)
# Escapes from a trap are spread evenly over the time after the relaxation, which gives 1 to 2.
_STEEPEST_GROWTH = 4.0


def summarize_splitting(sample: Sample) -> Entry:
    entry, runs = split_off_unsatisfiable(sample)
    if runs is None:
        return entry
    starts = np.flatnonzero(runs.new_formula)
    repeats = np.diff(starts, append=len(runs.new_formula))
    log_p, relative_variance = _per_formula(runs["log_p"], starts, repeats)
    alive = np.isfinite(log_p)
    if alive.any():
        top = log_p.max()
        entry.values["log_mean_p"] = float(top + np.log(np.exp(log_p - top).mean()))
    if not alive.all():
        entry.remarks.append(Remark(_ALL_DIED, f"{(~alive).sum()} of {len(alive)} formulas"))
        return entry
    if died := int(np.isneginf(runs["log_p"]).sum()):
        entry.remarks.append(Remark(_DIED, f"{died} of {repeats.sum()} repeats"))

    mean = mean_of(log_p)
    se = mean.se if mean.units > 1 else math.sqrt(relative_variance[0])
    entry.values |= {"log_p": mean.value, "log_p_se": se}
    if np.isnan(runs["log_p_quarter"]).any():
        entry.remarks.append(Remark(_UNTESTED))
    elif mean.value < 0:
        _test_population(entry, log_p, _per_formula(runs["log_p_quarter"], starts, repeats)[0])
        _test_cutoff(entry, float(np.nanmean(runs["t_solved"])))
    return entry


def _test_population(entry: Entry, log_p: Floats, of_quarter: Floats) -> None:
    """Repeats of a small population can agree and all be too low, so only another size tells."""
    alive = np.isfinite(of_quarter)
    rise = mean_of((log_p - of_quarter)[alive] if alive.any() else np.array([math.nan]))
    entry.values["log_p_rise"] = rise.value
    is_material = rise.value > np.fmax(entry["log_p_se"], 0.1)
    if alive.mean() < 0.75 or (is_material and not rise.value < 2 * rise.se):
        entry.values["is_too_low"] = True
        detail = (
            f"rose by {rise.value:.2g}" if alive.all() else f"{(~alive).sum()} of {len(alive)} died"
        )
        entry.remarks.append(Remark(_TOO_LOW, detail))


def _test_cutoff(entry: Entry, t_solved: float) -> None:
    """If P grows as t_max to a power, the mean time of the solutions gives that power."""
    t_max = entry["t_max"]
    growth = t_solved / max(t_max - t_solved, 1 / entry["m"])
    entry.values |= {"log_p_growth": growth, "haste": max(growth - 1, 0)}
    if growth > _STEEPEST_GROWTH and entry["log_p"] < -1:
        entry.values["is_too_low"] = True
        entry.remarks.append(Remark(_TOO_SHORT, f"at t = {t_solved:.3g} on average"))


def _per_formula(log_p: Floats, starts: np.ndarray, repeats: np.ndarray) -> tuple[Floats, Floats]:
    """ln of each formula's mean P, and the variance of that mean relative to its square."""
    top = np.maximum.reduceat(log_p, starts)
    # P may be far below the smallest float, so it is taken relative to the formula's largest.
    p = np.exp(log_p - np.repeat(np.where(np.isfinite(top), top, 0), repeats))
    mean = np.add.reduceat(p, starts) / repeats
    square = np.add.reduceat(np.square(p, out=p), starts) / repeats
    with np.errstate(divide="ignore", invalid="ignore"):
        return top + np.log(mean), np.maximum(square / mean**2 - 1, 0) / (repeats - 1)
