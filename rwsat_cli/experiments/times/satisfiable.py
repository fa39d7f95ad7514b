"""Setting aside the formulas that were proved to have no solution."""

import numpy as np

from rwsat_cli.experiments.analysis.entry import Entry, Statistic, scope_remarks
from rwsat_cli.experiments.analysis.notes import Remark
from rwsat_cli.experiments.analysis.samples import Sample
from rwsat_cli.stats.arrays import Flags
from rwsat_cli.stats.estimates import Formulas
from rwsat_cli.store.columns import REAL

STATISTICS = (
    Statistic(
        "solved_fraction",
        REAL,
        "The runs that found a solution before the cutoff, if no undecided formula lacks one.",
        high="solved_high",
    ),
    Statistic("solved_high", REAL, "The same if all of those lack one.", since=2),
    Statistic(
        "unsat_fraction",
        REAL,
        "The formulas proved unsatisfiable, which the rest leaves out.",
        high="unsat_high",
        is_shown_if_zero=False,
    ),
    Statistic("unsat_high", REAL, "The same with the undecided formulas.", since=2),
    Statistic(
        "undecided_fraction",
        REAL,
        "The formulas of which neither a solution nor a refutation is known.",
        since=2,
        is_shown_if_zero=False,
    ),
)

_UNSATISFIABLE = "Formulas proved unsatisfiable are left out of the other columns."
_UNDECIDED = (
    "Some formulas were neither solved nor refuted, so what depends on them is only bounded: "
    "raise --t-max or --cutoff, or lower --n."
)


def split_off_unsatisfiable(sample: Sample) -> tuple[Entry, Sample | None]:
    """The entry so far, and the runs on the other formulas, if there are any."""
    entry = Entry(sample.point, sample.counts())
    total = entry["instances"]
    runs = sample.where(~_on_formulas_with(sample, sample["satisfiable"] == 0))
    refuted = total - runs.counts()["instances"]
    decided = decided_runs(runs)
    undecided = total - refuted - decided.counts()["instances"]
    entry.values |= {
        "formulas": total - refuted,
        "unsat_fraction": refuted / total,
        "unsat_high": (refuted + undecided) / total,
        "undecided_fraction": undecided / total,
    }
    if refuted:
        entry.remarks.append(Remark(_UNSATISFIABLE, f"{refuted} of {total}"))
    if refuted == total:
        return entry, None
    entry.remarks += scope_remarks(runs)
    solved = highest = _solved_fraction(runs)
    # With no formula decided, the others' notes say all that is known.
    if 0 < undecided < total - refuted:
        highest = _solved_fraction(decided)
        entry.remarks.append(Remark(_UNDECIDED, f"{undecided} of {total}"))
    entry.values |= {"solved_fraction": solved, "solved_high": highest}
    return entry, runs


def decided_runs(runs: Sample) -> Sample:
    """Those on formulas that are known to have a solution."""
    return runs.where(_on_formulas_with(runs, runs["solved"] | (runs["satisfiable"] == 1)))


def _on_formulas_with(sample: Sample, marked: Flags) -> Flags:
    """The runs on each formula that has a marked run."""
    if marked.all() or not marked.any():
        return marked
    starts = np.flatnonzero(sample.new_formula)
    return np.repeat(np.logical_or.reduceat(marked, starts), np.diff(starts, append=len(marked)))


def _solved_fraction(runs: Sample) -> float:
    return float(Formulas(runs.new_formula).units(runs["solved"]).mean())
