"""The steps to 99% certainty: at the cutoff, at the best shorter one, and their growth with n."""

import math
from collections.abc import Iterator

import numpy as np

from rwsat_cli.experiments.analysis.entry import Entry, Statistic
from rwsat_cli.experiments.analysis.growth import fit_rate
from rwsat_cli.experiments.analysis.samples import Sample
from rwsat_cli.experiments.analysis.series import (
    FEWEST_FORMULAS,
    Outcome,
    grouped,
    left_out,
    logarithm_of,
    measurements,
)
from rwsat_cli.stats.certainty import Trials, least_time
from rwsat_cli.store.columns import INTEGER, REAL

STATISTICS = (
    Statistic(
        "tts99",
        REAL,
        "The steps that runs of this cutoff need for 99% certainty: the median over formulas. Null "
        "if that is infinite, with one run on each formula, and under `fresh_signs`.",
        error="tts99_se",
    ),
    Statistic("tts99_se", REAL, "Its standard error."),
    Statistic("tts99_best", REAL, "The same at the best cutoff up to this.", error="tts99_best_se"),
    Statistic("tts99_best_se", REAL, "Its standard error."),
    Statistic("best_cutoff", INTEGER, "That cutoff, in steps."),
)

_CUTOFFS_PER_OCTAVE, _MOST_CUTOFFS = 4, 64
# How large a power of n may well stand in front of the exponential, in a count of steps.
_POWER = 1.0

_TOO_FEW = f"No tts-exponent: it needs two sizes with tts99_best and {FEWEST_FORMULAS} formulas."
_LEFT_OUT = "tts-exponent uses only sizes with tts99_best: raise the cutoff or --runs."
_ONLY_BOUNDED = (
    "The exponent is only bounded, as the growth with n could be a mere power: use larger sizes or"
    " more formulas."
)


def add_times(entry: Entry, sample: Sample) -> None:
    """`tts99`, and as `trials` what the runs say of this cutoff and of shorter ones."""
    starts = np.flatnonzero(sample.new_formula)
    runs = np.diff(starts, append=len(sample.new_formula))
    if runs.max() == 1 or sample.point.get("fresh_signs"):
        return
    cutoff, solved = round(entry["t_max"] * entry["m"]), sample["solved"]
    median = Trials(cutoff, np.add.reduceat(solved, starts, dtype=np.int64), runs).median()
    entry.values |= {"tts99": median.value, "tts99_se": median.se}

    flips, cutoffs = sample["flips"][solved], np.array([cutoff])
    if len(flips) and not entry.rule.makes_sweeps:
        first = max(int(flips.min()), 1)
        count = min(_CUTOFFS_PER_OCTAVE * math.log2(cutoff / first) + 1, _MOST_CUTOFFS)
        cutoffs = np.union1d(np.geomspace(first, cutoff, int(count))[:-1].astype(np.int64), cutoffs)
    unit = np.cumsum(sample.new_formula) - 1 if len(runs) > 1 else np.arange(len(solved)) % 2
    runs = np.bincount(unit)
    cells = np.searchsorted(cutoffs, flips) * len(runs) + unit[solved]
    counts = np.bincount(cells, minlength=len(cutoffs) * len(runs)).reshape(len(cutoffs), -1)
    entry.values["trials"] = [
        Trials(steps, within, runs)
        for steps, within in zip(cutoffs.tolist(), counts.cumsum(axis=0), strict=True)
    ]


def add_best_times(entries: list[Entry]) -> None:
    """An annealing run says nothing of a shorter one, so there the grid's cutoffs are tried."""
    timed = [entry for entry in entries if "trials" in entry.values]
    shared = [name for name in timed[0].point if name not in ("t_max", "cutoff")] if timed else []
    for alike in grouped(timed, shared):
        alike.sort(key=lambda entry: entry["t_max"])
        for place, entry in enumerate(alike):
            is_one = entry["instances"] == 1
            shorter = alike[:place] if entry.rule.makes_sweeps else []
            tried = [*(one for one in shorter if (one["instances"] == 1) == is_one), entry]
            options = [trials for one in tried for trials in one["trials"]]
            time, cutoff = least_time(options, is_one_formula=is_one)
            if time.value > 0:
                best = {"tts99_best": time.value, "tts99_best_se": time.se, "best_cutoff": cutoff}
                entry.values |= best


def exponent_fits(entries: list[Entry]) -> Iterator[Outcome]:
    for sizes in grouped((entry for entry in entries if "trials" in entry.values), ["alpha"]):
        if len({entry["n"] for entry in sizes}) == 1:
            continue
        outcome = Outcome("tts-exponent", "median").at(alpha=sizes[0]["alpha"])
        points = measurements(sizes, logarithm_of("tts99_best", "tts99_best_se"))
        if unused := left_out(sizes, points):
            outcome.noting(_TOO_FEW if len(points) < 2 else _LEFT_OUT, f"not {unused}")
        if len(points) > 1 and fit_rate(outcome, points, _POWER).high is not None:
            outcome.noting(_ONLY_BOUNDED)
        yield outcome
