"""The plateau's height, and whether the walk had settled on it."""

import math

from rwsat_cli.experiments.analysis.entry import Entry, Statistic, scope_remarks
from rwsat_cli.experiments.analysis.notes import Remark
from rwsat_cli.experiments.analysis.samples import Sample
from rwsat_cli.stats.estimates import Estimate, Formulas, mean_of
from rwsat_cli.store.columns import FLAG, REAL

STATISTICS = (
    Statistic("phi0", REAL, "The mean of `phi0_mean`.", error="phi0_se"),
    Statistic("phi0_se", REAL, "Its standard error."),
    Statistic("solved_fraction", REAL, "The runs that found a solution."),
    Statistic("drifting", FLAG, "Whether the energy is still relaxing in the window."),
)

_DRIFT_SIGMAS = 3.0
_RELAXING = "The energy is still relaxing in the window, so phi0 is not yet the plateau."
_RESTARTED = (
    "With restarts the energy relaxes again and again, so phi0 is its mean over those cycles, and "
    "lies above the plateau. Drop --restart to measure the plateau."
)
_SOLVED = (
    "Some runs found a solution, and count as 0 from then on. Above the threshold that puts phi0 "
    "under the plateau: raise --n or lower --t-max."
)


def summarize_plateau(sample: Sample) -> Entry:
    formulas = Formulas(sample.new_formula)
    height = formulas.mean(sample["phi0_mean"])
    solved = int(sample["solved"].sum())
    # On a plateau the drift has mean 0 on every formula, so here the runs are independent.
    drift = mean_of(sample["phi0_drift"])
    spread = float(sample["phi0_std"].mean())
    drifting = _is_drifting(drift, height, spread)
    values = {
        "phi0": height.value,
        "phi0_se": height.se,
        "solved_fraction": formulas.mean(sample["solved"]).value,
        "drifting": drifting,
        "formulas": formulas.count,
        "spread": spread / height.value if height.value else math.inf,
    }
    entry = Entry(sample.point, sample.counts() | values, scope_remarks(sample))
    if solved and height.value > 0:
        entry.remarks.append(Remark(_SOLVED, f"{solved} of {formulas.runs} runs"))
    t_max, restart = sample.point["t_max"], sample.point["restart"]
    if restart is not None and restart * sample.point["n"] < t_max * sample.point["m"]:
        if height.value > 0:
            entry.remarks.append(Remark(_RESTARTED))
    # Where most runs were solved the drift is that of their escapes, which no window cures.
    elif drifting and 2 * solved <= formulas.runs:
        later = f"try --t-min {t_max:g} --t-max {3 * t_max:g}"
        entry.remarks.append(Remark(_RELAXING, f"drift {drift.value:.2g}; {later}"))
    return entry


def _is_drifting(drift: Estimate, height: Estimate, spread: float) -> bool | None:
    """Whether the halves of the window differ by more than chance, and by enough to matter."""
    if abs(drift.value) > spread:
        return True
    if math.isnan(drift.se):
        return None
    return abs(drift.value) > height.se / 2 and drift.is_beyond(_DRIFT_SIGMAS)
