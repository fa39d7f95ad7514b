"""Resolution times, censored at the cutoff."""

import math

import numpy as np

from rwsat_cli.experiments.analysis.entry import Entry, Statistic
from rwsat_cli.experiments.analysis.notes import Remark
from rwsat_cli.experiments.analysis.samples import Sample
from rwsat_cli.experiments.analysis.tuning import Tuning
from rwsat_cli.experiments.times import satisfiable
from rwsat_cli.stats.estimates import Estimate, Formulas, carried_by_few
from rwsat_cli.store.columns import REAL

STATISTICS: tuple[Statistic, ...] = (
    *satisfiable.STATISTICS,
    Statistic(
        "t_mean",
        REAL,
        "The mean of `t`; null if a run hit the cutoff.",
        error="t_se",
        low="t_mean_min",
    ),
    Statistic("t_se", REAL, "Its standard error."),
    Statistic(
        "t_mean_min",
        REAL,
        "A lower bound: such runs count at the cutoff, and undecided formulas not at all.",
    ),
    Statistic(
        "t_median",
        REAL,
        "The median; null unless more than half are solved, or if undecided formulas sway it.",
        error="t_median_se",
        low="t_median_low",
        high="t_median_high",
    ),
    Statistic("t_median_se", REAL, "Its standard error."),
    Statistic("t_median_low", REAL, "The median if no undecided formula has a solution.", since=2),
    Statistic("t_median_high", REAL, "The median if all have; null if over the cutoff.", since=2),
    Statistic("flips_median", REAL, "`t_median` in flips.", since=2),
    Statistic("log_t_mean", REAL, "The mean of ln t.", error="log_t_se"),
    Statistic("log_t_se", REAL, "Its standard error."),
)

_CENSORED = "Some runs hit the cutoff, so the mean is only bounded: raise --t-max or --cutoff."
_MOSTLY_CENSORED = (
    "Half of the runs or more hit the cutoff, so there is neither a mean nor a median: raise "
    "--t-max or --cutoff."
)
_FEW_CARRY = (
    "A few {units} carry the mean, so t_mean is likely too low and t_se too small: trust "
    "t_median or log_t_mean, or raise {setting}."
)


def summarize_times(sample: Sample) -> Entry:
    entry, runs = satisfiable.split_off_unsatisfiable(sample)
    if runs is None:
        return entry
    formulas, m = Formulas(runs.new_formula), runs.point["m"]
    mean, median = least_mean, least_median = _mean_and_median(runs)
    if entry["undecided_fraction"] > 0 and entry["unsat_high"] < 1:
        least_mean, least_median = _mean_and_median(satisfiable.decided_runs(runs))
    entry.values |= {
        "t_mean_min": least_mean.value,
        "t_median_low": least_median.value,
        "t_median_high": median.value,
    }
    if not (doubt := median.value - least_median.value) or doubt <= median.se / 4:
        se = math.hypot(median.se, doubt)
        entry.values |= {"t_median": median.value, "t_median_se": se}
        entry.values["flips_median"] = median.value * m
    if censored := formulas.runs - int(runs["solved"].sum()):
        concern = _MOSTLY_CENSORED if math.isnan(least_median.value) else _CENSORED
        entry.remarks.append(Remark(concern, f"{censored} of {formulas.runs} runs"))
        return entry

    t = runs["flips"] / max(m, 1)
    heavy = carried_by_few(formulas.units(t))
    entry.values |= {"t_mean": mean.value, "t_se": mean.se}
    entry.values["spread"] = float(t.std()) / mean.value if mean.value else math.inf
    if heavy:
        units, setting = ("formulas", "--instances") if formulas.count > 1 else ("runs", "--runs")
        detail = f"{heavy[0]} of {mean.units} hold {heavy[1]:.0%} of the time"
        entry.remarks.append(Remark(_FEW_CARRY.format(units=units, setting=setting), detail))
    if m:
        # A run that starts on a solution counts as one flip here, since ln 0 is no number.
        log_t = formulas.mean(np.log(np.maximum(t, 1 / m, out=t), out=t))
        # For log-normal times, ln of the mean lies this far above the mean of ln t.
        entry.values |= {"log_t_mean": log_t.value, "log_t_se": log_t.se, "tail": t.var() / 2}
    return entry


def _mean_and_median(runs: Sample) -> tuple[Estimate, Estimate]:
    """A censored run counts at the cutoff in the mean, and beyond it in the median."""
    formulas, t = Formulas(runs.new_formula), runs["flips"] / max(runs.point["m"], 1)
    mean = formulas.mean(t)
    t[~runs["solved"]] = np.inf
    return mean, formulas.median(t)


def _log_median(entry: Entry) -> tuple[float, float]:
    low, median = (entry.values.get(name, math.nan) for name in ("t_median_low", "t_median"))
    if median > 0:
        return math.log(median), entry["t_median_se"] / median
    return (math.inf if math.isnan(low) and entry["formulas"] else math.nan), math.nan


LEAST_MEDIAN = Tuning("median", _log_median, "a median")
