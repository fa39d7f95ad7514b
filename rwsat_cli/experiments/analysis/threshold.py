"""alpha_d, from a quantity that vanishes or diverges there."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from rwsat_cli.experiments.analysis.entry import Entry
from rwsat_cli.experiments.analysis.extrapolation import Limit, extrapolate
from rwsat_cli.experiments.analysis.notes import Remark
from rwsat_cli.experiments.analysis.series import FEWEST_FORMULAS, Outcome, grouped, measurements
from rwsat_cli.stats.arrays import Floats
from rwsat_cli.stats.regression import Fitted, simplest_adequate


@dataclass(frozen=True)
class Approach:
    """How a quantity nears the threshold. docs/estimators/threshold.md explains the constants."""

    limit: Limit
    form: Callable[[Floats, Floats, Floats], Fitted | None]
    value_of: Callable[[Entry], tuple[float, float]]
    side: int
    """1 if the points lie above the threshold, -1 if below."""
    fewest: int
    widest_spread: float
    """A size is too small if its relative fluctuations exceed this."""
    size_bias: float
    """A size's relative bias is about this times the square of its relative fluctuations."""
    gap_doubt: float
    """The form's error, as a part of the way from the nearest point to the threshold."""
    needs: str
    before: Callable[[list[Entry]], Remark | None] = lambda entries: None
    """The reason, if there is one, not to try the fit."""
    after: Callable[[list[Entry], Fitted], Remark | None] = lambda entries, fitted: None
    """The reason, if there is one, to reject it."""


# In parts of the nearest ratio: how far the points may reach from it, and the threshold lie.
_WIDEST_RANGE = 0.35
_WIDEST_GAP = 0.12
_MOST_RUNGS = 12

_NO_FORM = (
    "No threshold is fitted for k below 3 or with restarts, where the curves have other forms."
)
_TOO_FEW = (
    "No threshold by {name}: it needs {fewest} ratios near it, each with {needs}, and at least "
    "{units} formulas."
)
_TOO_FAR = (
    "No threshold by {name}: the ratios are too far from it, too close together or too noisy to "
    "show where it is. Add ratios nearer to it, at a larger n."
)
_LEFT_OUT = "The threshold by {name} uses only ratios with {needs}, and at least {units} formulas."
_UNCHECKED = "Three ratios cannot show whether the {name} follows a parabola: add a fourth."
_MOSTLY = {
    "gap": "The threshold's error is mostly that of the fitted form: add ratios nearer to it.",
    "size": "The threshold's error is mostly that of finite n: raise --n near the threshold.",
}


def threshold_and_limits(method: Approach, entries: list[Entry]) -> Iterator[Outcome]:
    """The threshold, if there are several ratios, and the quantity at infinite n for each."""
    ratios, threshold = grouped(entries, ["alpha"]), None
    if len(ratios) > 1:
        yield (threshold := _fit_threshold(method, entries))
    for sizes in ratios:
        # A sweep that found its threshold need not be told that it has one size a ratio.
        if len(sizes) > 1 or not (threshold and threshold.fitted):
            yield extrapolate(method.limit, sizes)


def _fit_threshold(method: Approach, entries: list[Entry]) -> Outcome:
    name = method.limit.quantity
    outcome = Outcome("threshold", name)
    if entries[0]["k"] < 3 or entries[0]["restart"] is not None:
        return outcome.noting(_NO_FORM, everywhere=True)
    if objection := method.before(entries):
        return replace(outcome, remarks=[objection])
    words = {"name": name, "fewest": method.fewest, "needs": method.needs, "units": FEWEST_FORMULAS}
    points, unusable = _nearest_first(method, entries)
    if len(points) < method.fewest:
        return outcome.noting(_TOO_FEW.format(**words), f"there are {len(points)}")

    alpha, y, se, bias = points.T
    counts = np.linspace(len(alpha), method.fewest, _MOST_RUNGS).round().astype(int)
    fits = (method.form(alpha[:end], y[:end], se[:end]) for end in dict.fromkeys(counts))
    ladder = [fitted for fitted in fits if fitted]
    if not ladder:
        return outcome.noting(_TOO_FAR.format(**words))
    fitted = simplest_adequate(ladder)[1]

    used = slice(fitted.points)
    gap, span = abs(fitted.value - alpha[0]), float(np.ptp(alpha[used]))
    at_larger_n = method.form(alpha[used], (y - method.side * bias)[used], se[used])
    doubts = {
        "gap": method.gap_doubt * gap,
        "size": abs(at_larger_n.value - fitted.value) if at_larger_n else math.inf,
    }
    error = math.hypot(fitted.se, *doubts.values())
    if gap > min(_WIDEST_GAP * alpha[0], 2 * span) or error > _WIDEST_GAP * alpha[0] / 2:
        return outcome.noting(_TOO_FAR.format(**words))

    fitted = replace(fitted, se=error)
    if objection := method.after(entries, fitted):
        return replace(outcome, remarks=[objection])

    outcome.fitted = fitted
    if unusable:
        listed = ", ".join(f"{ratio:g}" for ratio in unusable[:6]) + ", ..." * (len(unusable) > 6)
        outcome.noting(_LEFT_OUT.format(**words), f"not alpha = {listed}")
    if not fitted.dof:
        outcome.noting(_UNCHECKED.format(**words))
    for source, doubt in doubts.items():
        if doubt**2 > error**2 / 2:
            outcome.noting(_MOSTLY[source], f"{doubt:.2g} of {error:.2g}")
    return outcome


def _nearest_first(method: Approach, entries: list[Entry]) -> tuple[Floats, list[float]]:
    """Rows of alpha, value, error and finite-size bias; and the ratios that were of no use."""
    points: dict[float, tuple[float, ...]] = {}
    unusable = []
    for sizes in grouped(entries, ["alpha"]):
        if point := _at_large_n(method, sizes):
            # Two ratios that round to one m hold the same runs.
            points[point[0]] = point
        elif not method.limit.is_absent(sizes[0]):
            unusable.append(sizes[0]["alpha"])
    ratios = sorted(points, key=lambda alpha: method.side * alpha)
    near = [alpha for alpha in ratios if abs(alpha - ratios[0]) <= _WIDEST_RANGE * ratios[0]]
    return np.array([points[alpha] for alpha in near]), sorted(unusable)


def _at_large_n(method: Approach, sizes: list[Entry]) -> tuple[float, float, float, float] | None:
    """The extrapolation in n, or the largest size with its likely bias, whichever is surer."""
    large = [entry for entry in sizes if entry.values.get("spread", 1) <= method.widest_spread]
    points = measurements(large, method.value_of)
    if not points:
        return None
    last = points[-1]
    bias = method.size_bias * last.entry["spread"] ** 2 * last.y
    limit = extrapolate(method.limit, large).fitted
    if limit and limit.se < math.hypot(last.se, bias):
        return last.entry["alpha"], limit.value, limit.se, 0.0
    return last.entry["m"] / last.entry["n"], last.y, last.se, bias
