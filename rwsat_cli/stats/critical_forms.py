"""The two curves that locate the threshold. Both are in quantities per variable, not per clause.

The energy alpha phi0 is then linear in alpha in the Markovian approximation, and the number of
flips alpha t is linear in ln(alpha_d - alpha). Each form has one more order than that.
"""

import math

import numpy as np

from rwsat_cli.stats.arrays import Floats
from rwsat_cli.stats.regression import Fitted, first_coefficient, least_squares

_GRID_POINTS = 25


def vanishing_point(alpha: Floats, phi0: Floats, se: Floats) -> Fitted | None:
    """Where a parabola through alpha phi0 rises through 0, if it does so below the points."""
    x = alpha - alpha.min()
    (a, b, c), covariance, chi2 = least_squares([x**0, x, x**2], alpha * phi0, alpha * se)
    discriminant = b * b - 4 * a * c
    if a <= 0 or b <= 0 or discriminant <= 0:
        return None
    slope = math.sqrt(discriminant)
    root = -2 * a / (b + slope)
    gradient = root ** np.arange(3) / slope
    error = math.sqrt(gradient @ covariance @ gradient)
    return Fitted(float(alpha.min() + root), error, chi2, len(x) - 3, len(x))


def divergence_point(alpha: Floats, t: Floats, se: Floats) -> Fitted | None:
    """The alpha_d for which alpha t is best a parabola in ln(alpha_d - alpha), if it diverges."""
    from scipy.optimize import minimize_scalar

    y, se, last = alpha * t, alpha * se, alpha.max()

    def terms(gap: float) -> list[Floats]:
        log = -np.log(last + gap - alpha)
        return [log**0, log, log**2]

    def misfit(log_gap: float) -> float:
        return least_squares(terms(math.exp(log_gap)), y, se)[2]

    log_gaps = np.log(last * np.geomspace(1e-5, 1, _GRID_POINTS))
    best = int(np.argmin([misfit(log_gap) for log_gap in log_gaps]))
    if best in (0, _GRID_POINTS - 1):
        return None
    gap = math.exp(minimize_scalar(misfit, bounds=(log_gaps[best - 1], log_gaps[best + 1])).x)
    (_, b, c), _, chi2 = least_squares(terms(gap), y, se)
    growth = b + 2 * c * terms(gap)[1]
    if growth.min() <= 0:
        return None
    # The error of alpha_d is that of its own column in the fit, linearised about the best.
    error = first_coefficient([growth / (last + gap - alpha), *terms(gap)], y, se).se
    return Fitted(float(last + gap), error, chi2, len(y) - 4, len(y))
