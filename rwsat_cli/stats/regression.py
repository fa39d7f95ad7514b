"""Weighted least squares, and an error that includes the doubt about the fit's form."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rwsat_cli.stats.arrays import Floats

# A form is given up if its chi-square, or its distance from the next form, has a chance of 1%.
_POOR_SIGMAS = 2.33
_APART_SIGMAS = 2.58
_MOST_RUNGS = 12


@dataclass(frozen=True)
class Fitted:
    """One number from one form fitted to `points` points."""

    value: float
    se: float
    chi2: float
    dof: int
    points: int

    @property
    def chi2_dof(self) -> float:
        return self.chi2 / self.dof if self.dof else math.nan

    @property
    def misfit(self) -> float:
        """How improbably large the chi-square is, as a normal deviate (Wilson and Hilferty)."""
        if not self.dof:
            return 0.0
        variance = 2 / (9 * self.dof)
        return (math.cbrt(self.chi2_dof) - 1 + variance) / math.sqrt(variance)

    @property
    def is_poor(self) -> bool:
        return self.misfit > _POOR_SIGMAS


def least_squares(terms: Sequence[Floats], y: Floats, se: Floats) -> tuple[Floats, Floats, float]:
    """The coefficients of `terms` that best give `y`, their covariance, and the chi-square."""
    design = np.column_stack(terms) / se[:, None]
    scale = np.linalg.norm(design, axis=0)
    inverse = np.linalg.pinv(design / scale) / scale[:, None]
    coefficients = inverse @ (y / se)
    return coefficients, inverse @ inverse.T, float(((design @ coefficients - y / se) ** 2).sum())


def first_coefficient(terms: Sequence[Floats], y: Floats, se: Floats) -> Fitted:
    coefficients, covariance, chi2 = least_squares(terms, y, se)
    error = math.sqrt(covariance[0, 0])
    return Fitted(float(coefficients[0]), error, chi2, len(y) - len(terms), len(y))


def over_sizes(terms: Sequence[Floats], y: Floats, se: Floats) -> tuple[int, Fitted]:
    """The first coefficient, of a fit without the last term unless the data call for that term.

    If they reject it too, the first points, which are the smallest sizes, go a few at a time.
    """
    ladder = [first_coefficient(terms[:-1], y, se)]
    for first in range(0, len(y) - len(terms) + 1, math.ceil(len(y) / _MOST_RUNGS)):
        ladder.append(first_coefficient([term[first:] for term in terms], y[first:], se[first:]))
    return simplest_adequate(ladder)


def simplest_adequate(ladder: Sequence[Fitted]) -> tuple[int, Fitted]:
    """The first of ever freer forms that the data do not reject, and its place in `ladder`.

    If that is not the very first, the data have shown that corrections matter, and the error
    grows by what the next form would change. A poor chi-square scales the error up.
    """
    for place, fitted in enumerate(ladder):
        freer = ladder[place + 1] if place + 1 < len(ladder) else None
        if freer is None or not (fitted.is_poor or _disagree(fitted, freer)):
            break
    doubt = 0.0
    if place and freer:
        doubt = freer.value - fitted.value
    elif place:
        # Nothing is left to check the last form, so half of the last correction is in doubt.
        doubt = (fitted.value - ladder[place - 1].value) / 2
    scale = math.sqrt(fitted.chi2_dof) if fitted.misfit > 1 else 1.0
    return place, replace(fitted, se=math.hypot(scale * fitted.se, doubt))


def _disagree(fitted: Fitted, freer: Fitted) -> bool:
    # The two share their data, so the variance of their difference is the difference of theirs.
    chance = math.sqrt(max(freer.se**2 - fitted.se**2, 0))
    return abs(freer.value - fitted.value) > _APART_SIGMAS * chance + 1e-6 * fitted.se
