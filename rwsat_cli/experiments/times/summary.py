"""Resolution times, censored at the cutoff."""

import math

import numpy as np

from rwsat_cli.experiments.analysis.entry import Entry, Statistic
from rwsat_cli.experiments.analysis.notes import Remark
from rwsat_cli.experiments.analysis.samples import Sample
from rwsat_cli.experiments.times.satisfiable import split_off_unsatisfiable
from rwsat_cli.stats.estimates import Formulas, carried_by_few
from rwsat_cli.store.columns import REAL

STATISTICS: tuple[Statistic, ...] = (
    Statistic("solved_fraction", REAL, "The runs that found a solution before the cutoff."),
    Statistic(
        "unsat_fraction",
        REAL,
        "The formulas proved unsatisfiable, which the rest leaves out.",
        is_shown_if_zero=False,
    ),
    Statistic(
        "t_mean",
        REAL,
        "The mean of `t`; null if a run hit the cutoff.",
        error="t_se",
        at_least="t_mean_min",
    ),
    Statistic("t_se", REAL, "Its standard error."),
    Statistic("t_mean_min", REAL, "The mean with such runs counted at the cutoff: a lower bound."),
    Statistic(
        "t_median", REAL, "The median; null unless more than half are solved.", error="t_median_se"
    ),
    Statistic("t_median_se", REAL, "Its standard error."),
    Statistic("log_t_mean", REAL, "The mean of ln t.", error="log_t_se"),
    Statistic("log_t_se", REAL, "Its standard error."),
)

_CENSORED = (
    "Some runs hit the cutoff, so the mean is unknown and t_mean_min is only its lower bound; "
    "the median stands. Raise --t-max for a mean."
)
_MOSTLY_CENSORED = (
    "At least half of the runs hit the cutoff, so there is neither a mean nor a median: raise "
    "--t-max, unless the formulas are unsatisfiable or beyond the walk's threshold."
)
_FEW_CARRY = (
    "A few {units} carry the mean, so t_mean is likely too low and t_se too small: trust "
    "t_median or log_t_mean, or raise {setting}."
)


def summarize_times(sample: Sample) -> Entry:
    entry, runs = split_off_unsatisfiable(sample)
    if runs is None:
        return entry
    formulas, solved, m = Formulas(runs.new_formula), runs["solved"], runs.point["m"]
    t = runs["flips"] / max(m, 1)
    mean = formulas.mean(t)
    censored = formulas.runs - int(solved.sum())
    entry.values |= {
        "solved_fraction": float(formulas.units(solved).mean()),
        "t_mean_min": mean.value,
    }
    if censored:
        t[~solved] = np.inf
    median = formulas.median(t)
    entry.values |= {"t_median": median.value, "t_median_se": median.se}
    if censored:
        concern = _MOSTLY_CENSORED if math.isnan(median.value) else _CENSORED
        entry.remarks.append(Remark(concern, f"{censored} of {formulas.runs} runs"))
        return entry

    heavy = carried_by_few(formulas.units(t))
    entry.values |= {"t_mean": mean.value, "t_se": mean.se, "heavy_tail": heavy is not None}
    entry.values["spread"] = float(t.std()) / mean.value if mean.value else math.inf
    if heavy:
        units, setting = ("formulas", "--instances") if formulas.count > 1 else ("runs", "--runs")
        detail = f"{heavy[0]} of {mean.units} hold {heavy[1]:.0%} of the time"
        entry.remarks.append(Remark(_FEW_CARRY.format(units=units, setting=setting), detail))
    if m:
        # A run that starts on a solution counts as one flip here, since ln 0 is no number.
        log_t = formulas.mean(np.log(np.maximum(t, 1 / m, out=t), out=t))
        entry.values |= {"log_t_mean": log_t.value, "log_t_se": log_t.se}
    return entry
