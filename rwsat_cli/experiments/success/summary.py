"""The share of runs that found a solution, and the lowest energy that they met."""

from rwsat_cli.experiments.analysis.entry import Entry, Statistic, scope_remarks
from rwsat_cli.experiments.analysis.samples import Sample
from rwsat_cli.experiments.analysis.tuning import Tuning
from rwsat_cli.stats.estimates import Formulas, share_interval
from rwsat_cli.store.columns import REAL

STATISTICS = (
    Statistic(
        "p_solved",
        REAL,
        "The share of runs that found a solution.",
        error="p_solved_se",
        low="p_solved_low",
        high="p_solved_high",
    ),
    Statistic("p_solved_se", REAL, "Its standard error."),
    Statistic("p_solved_low", REAL, "The lower end of a 68% interval that holds at 0 and 1 too."),
    Statistic("p_solved_high", REAL, "Its upper end."),
    Statistic("best_unsat_mean", REAL, "The mean of `best_unsat`.", error="best_unsat_se"),
    Statistic("best_unsat_se", REAL, "Its standard error."),
)


def summarize_success(sample: Sample) -> Entry:
    formulas = Formulas(sample.new_formula)
    solved, energy = formulas.mean(sample["solved"]), formulas.mean(sample["best_unsat"])
    low, high = share_interval(solved, formulas.runs)
    values = {
        "p_solved": solved.value,
        "p_solved_se": solved.se,
        "p_solved_low": low,
        "p_solved_high": high,
        "best_unsat_mean": energy.value,
        "best_unsat_se": energy.se,
        "formulas": formulas.count,
    }
    return Entry(sample.point, sample.counts() | values, scope_remarks(sample))


def _failures(entry: Entry) -> tuple[float, float]:
    return 1 - entry["p_solved"], (entry["p_solved_high"] - entry["p_solved_low"]) / 2


MOST_SOLVED = Tuning("solved", _failures, "a run")
