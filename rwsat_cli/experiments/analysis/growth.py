"""The rate at which a time grows exponentially with n."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rwsat_cli.experiments.analysis.series import Datum, Outcome, arrays
from rwsat_cli.stats.arrays import Floats
from rwsat_cli.stats.regression import Band, first_coefficient, fitted_values, misfit_scale

# The size below which the logarithm may well be off by 1, as a correction in 1 / n.
_SMALL_SIZE = 10.0
# The errors by which a slope must exceed 0. Under that, showing it would select the noise.
_CLEAR = 2.5


def fit_rate(
    outcome: Outcome, points: Sequence[Datum], power: float, doubts: Sequence[str] = ()
) -> Outcome:
    """The slope in n of logarithms, or only its upper bound if it cannot be told from 0.

    `power` is how large a power of n may well stand in front of the exponential. `doubts` name the
    values of an entry by which its logarithm may be off.
    """
    n, _, y, se = arrays(points)
    own = np.array([[point.entry.values.get(doubt, 0) for point in points] for doubt in doubts])
    # Each is smoothed to a line, whose slope the fit cannot tell from the rate.
    tilts = [first_coefficient([n, n**0], [], np.nan_to_num(row), se).value for row in own]

    def corrections(n: Floats) -> list[Floats]:
        return [power * np.log(n), _SMALL_SIZE / n, *(tilt * n for tilt in tilts)]

    def curve() -> Band:
        x = np.linspace(n.min(), n.max(), 60)
        at = [x, x**0, *corrections(x)]
        values, variances = fitted_values([n, n**0], corrections(n), y, se, at)
        error = np.sqrt(variances * misfit_scale(fitted.chi2, fitted.dof))
        return Band(x, values, values - error, values + error)

    fitted = first_coefficient([n, n**0], corrections(n), y, se)
    outcome.fitted = replace(fitted, curve=curve)
    is_too_high = any(point.entry.values.get("is_too_low") for point in points)
    if is_too_high or not fitted.value > _CLEAR * fitted.se:
        outcome.high = max(fitted.value, 0) + 2 * fitted.se
    return outcome
