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
from rwsat_cli.stats.estimates import Formulas, mean_of
from rwsat_cli.store.columns import REAL

STATISTICS = (
    Statistic("log_p", REAL, "Splitting: the mean over formulas of ln P.", error="log_p_se"),
    Statistic("log_p_se", REAL, "Its standard error."),
    Statistic("log_mean_p", REAL, "Splitting: the logarithm of the mean P."),
)

_DIED = "Some populations died out, and count as P = 0: raise --population."
_ALL_DIED = (
    "Every population died out on some formulas, so log_p, the mean of ln P, is unknown: raise "
    "--population, unless those formulas are unsatisfiable."
)
_SCATTERED = (
    "The repeats on a formula scatter so widely that log_p is likely too low: raise --population "
    "or --runs."
)
_UNREPEATED = (
    "With one repeat on each formula log_p is too low, by an amount that cannot be estimated: give "
    "--runs 4 or more."
)


def summarize_splitting(sample: Sample) -> Entry:
    entry, runs = split_off_unsatisfiable(sample)
    if runs is None:
        return entry
    starts = np.flatnonzero(runs.new_formula)
    repeats = np.diff(starts, append=len(runs.new_formula))
    log_p, relative_variance = _per_formula(runs["log_p"], starts, repeats)
    alive = np.isfinite(log_p)
    entry.values["solved_fraction"] = Formulas(runs.new_formula).mean(runs["solved"]).value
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
    # To second order, the logarithm of a noisy mean is low by half its relative variance.
    known = relative_variance[repeats > 1]
    bias = float(known.mean()) / 2 if len(known) else 0.0
    entry.values |= {"log_p": mean.value, "log_p_se": se, "log_p_bias": bias}
    if bias > max(0.1, se / 4):
        entry.remarks.append(Remark(_SCATTERED, f"by {bias:.2g} or more"))
    if not len(known) and mean.value < 0:
        entry.remarks.append(Remark(_UNREPEATED))
    return entry


def _per_formula(log_p: Floats, starts: np.ndarray, repeats: np.ndarray) -> tuple[Floats, Floats]:
    """ln of each formula's mean P, and the variance of that mean relative to its square."""
    top = np.maximum.reduceat(log_p, starts)
    # P may be far below the smallest float, so it is taken relative to the formula's largest.
    p = np.exp(log_p - np.repeat(np.where(np.isfinite(top), top, 0), repeats))
    mean = np.add.reduceat(p, starts) / repeats
    square = np.add.reduceat(np.square(p, out=p), starts) / repeats
    with np.errstate(divide="ignore", invalid="ignore"):
        return top + np.log(mean), np.maximum(square / mean**2 - 1, 0) / (repeats - 1)
