"""A quantity at infinite n, from its corrections in powers of 1/n."""

from collections.abc import Callable
from dataclasses import dataclass

from rwsat_cli.experiments.analysis.entry import Entry
from rwsat_cli.experiments.analysis.series import (
    FEWEST_FORMULAS,
    Outcome,
    arrays,
    left_out,
    measurements,
)
from rwsat_cli.stats.regression import first_coefficient

# Corrections beyond this part of the value are no longer corrections.
_LARGEST_CORRECTION = 0.25

_ONE_SIZE = "No extrapolation to infinite n from one size: give --n several, such as 1e3,3e3,1e4."
_TOO_FEW = "No extrapolation to infinite n: it needs two sizes with {needs}."
_LEFT_OUT = "The extrapolation to infinite n uses only sizes with {needs}."
_NOT_CONVERGING = (
    "No extrapolation to infinite n: {name} still changes too much with n. Use larger sizes{hint}."
)


@dataclass(frozen=True)
class Limit:
    """A quantity that tends to a limit as n grows."""

    quantity: str
    statistic: str
    value_of: Callable[[Entry], tuple[float, float]]
    """A point's value and error; NaN if it is not fit to be used."""
    needs: str
    """What makes a point fit, in words."""
    second_order: float
    """How large the coefficient of the second correction may well be."""
    at_least: Callable[[Entry], float] = lambda entry: 0.0
    if_growing: str = ""
    """The end of the note that it does not converge."""
    if_zero: str = ""
    """If the statistic is 0 where the quantity does not exist, the note that says so."""

    def is_absent(self, entry: Entry) -> bool:
        return bool(self.if_zero) and entry.values.get(self.statistic) == 0


def extrapolate(limit: Limit, entries: list[Entry]) -> Outcome:
    """From the points of one ratio."""
    outcome = Outcome(limit.quantity, "extrapolation").at(alpha=entries[0]["alpha"])
    if len({entry["n"] for entry in entries}) == 1:
        return outcome.noting(_ONE_SIZE, everywhere=True)
    if all(map(limit.is_absent, entries)):
        return outcome.noting(limit.if_zero)
    points = measurements(entries, limit.value_of)
    needs = f"{limit.needs} and at least {FEWEST_FORMULAS} formulas"
    unused = left_out(entries, points)
    if len(points) < 2:
        return outcome.noting(_TOO_FEW.format(needs=needs), f"not {unused}")

    n, _, y, se = arrays(points)
    # The first correction goes as the square of a run's relative fluctuations, the next as their
    # fourth power. Those are taken from the smallest size, as their noise would roughen the curve.
    second_order = y[0] * (points[0].entry["spread"] ** 2 * n[0] / n) ** 2
    fitted = first_coefficient([n**0, 1 / n], [limit.second_order * second_order], y, se)

    change = max(abs(fitted.value - y[-1]), abs(y[-1] - y[-2]) - 2 * (se[-1] + se[-2]))
    # A larger size that was cut off shows that the values go on growing.
    outgrown = any(
        entry["n"] > n[-1] and limit.at_least(entry) > 1.25 * fitted.value for entry in entries
    )
    if change > _LARGEST_CORRECTION * y[-1] or outgrown:
        return outcome.noting(_NOT_CONVERGING.format(name=limit.statistic, hint=limit.if_growing))
    outcome.fitted = fitted
    if unused:
        outcome.noting(_LEFT_OUT.format(needs=needs), f"not {unused}")
    return outcome
