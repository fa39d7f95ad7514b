"""The plateau's height, and whether the walk had settled on it."""

import math
from dataclasses import replace

from rwsat_cli.experiments.analysis.entry import Entry, Statistic, scope_remarks
from rwsat_cli.experiments.analysis.notes import Remark
from rwsat_cli.experiments.analysis.samples import Sample
from rwsat_cli.stats.estimates import Estimate, Formulas, mean_of
from rwsat_cli.store.columns import FLAG, REAL

STATISTICS = (
    Statistic("phi0", REAL, "The mean of `phi0_mean`.", error="phi0_se"),
    Statistic("phi0_se", REAL, "Its standard error."),
    Statistic("solved_fraction", REAL, "The runs that found a solution."),
    Statistic(
        "drifting",
        FLAG,
        "Whether the energy is still relaxing in the window; null if the runs cannot tell.",
    ),
)

_DRIFT_SIGMAS = 3.0
# The part of its height by which a settled plateau may fall between the window's halves.
_SETTLED_FALL = 0.03
_MAY_CREEP = (
    "A greedy rule's energy may still be creeping down, unseen: raise --instances, or compare with"
    " a later window."
)
_RELAXING = "The energy is still relaxing in the window, so phi0 is not yet the plateau."
_RESTARTED = (
    "With restarts phi0 is a mean over repeated relaxations, and lies above the plateau: drop "
    "--restart."
)
_SOLVED = (
    "Some runs found a solution and count as 0 from then on, so phi0 lies under the plateau: raise"
    " --n."
)


def summarize_plateau(sample: Sample) -> Entry:
    formulas = Formulas(sample.new_formula)
    height = formulas.mean(sample["phi0_mean"])
    solved = int(sample["solved"].sum())
    # On a plateau the drift has mean 0 on every formula, so here the runs are independent.
    drift = mean_of(sample["phi0_drift"])
    spread = float(sample["phi0_std"].mean())
    values = {
        "phi0": height.value,
        "phi0_se": height.se,
        "solved_fraction": formulas.mean(sample["solved"]).value,
        "unsettled": -drift.value if drift.value < 0 else 0.0,
        "formulas": formulas.count,
        "spread": spread / height.value if height.value else math.inf,
    }
    entry = Entry(sample.point, sample.counts() | values, scope_remarks(sample))
    entry.values["drifting"] = drifting = _is_drifting(drift, height, spread, entry.is_greedy)
    if solved and height.value > 0:
        entry.remarks.append(Remark(_SOLVED, f"{solved} of {formulas.runs} runs"))
    t_max, restart = sample.point["t_max"], sample.point["restart"]
    if restart is not None and restart * sample.point["n"] < t_max * sample.point["m"]:
        if height.value > 0:
            entry.remarks.append(Remark(_RESTARTED))
    # Where most runs were solved the drift is that of their escapes, which no window cures.
    elif drifting and 2 * solved <= formulas.runs:
        later = f"try --t-min {t_max:g} "
        later += "and 3 times the cutoff" if entry["cutoff"] else f"--t-max {3 * t_max:g}"
        entry.remarks.append(Remark(_RELAXING, f"drift {drift.value:.2g}; {later}"))
    elif drifting is None and entry.is_greedy and not solved:
        entry.remarks.append(Remark(_MAY_CREEP))
    return entry


def _is_drifting(drift: Estimate, height: Estimate, spread: float, is_greedy: bool) -> bool | None:
    """True if the window's halves clearly differ, and False if the energy falls by little."""
    if abs(drift.value) > spread:
        return True
    if abs(drift.value) > height.se / 2 and drift.is_beyond(_DRIFT_SIGMAS):
        return True
    if drift.units == 1:
        return None
    margin = replace(drift, value=drift.value + _SETTLED_FALL * height.value)
    # A creep too slow to see adds up, so a greedy rule must show that it has none.
    is_settled = margin.value > 0 and (margin.is_beyond(2) or not is_greedy)
    return False if is_settled or not spread else None
