"""Where a noisy curve is least."""

from typing import NamedTuple

import numpy as np

from rwsat_cli.stats.arrays import Floats

_COPIES = 2000
# A parabola through three points misplaces the minimum of a lopsided curve by this part of a step.
_LOPSIDEDNESS = 0.2


class Minimum(NamedTuple):
    value: float
    se: float
    at_first: float
    at_last: float
    """The chances that the curve is least at the grid's ends, and so perhaps beyond."""
    low: float
    high: float
    """Bounds that fail with the chance of two errors."""


def minimum_of(x: Floats, y: Floats, se: Floats) -> Minimum:
    """From copies of the curve, each shifted by its errors. `y` is infinite where it is censored.

    No form is assumed beyond three neighbours, so a flat stretch gives an error as wide as it is.
    """
    rng = np.random.default_rng(0)
    copies = y + np.nan_to_num(se) * rng.normal(size=(_COPIES, len(x)))
    least = copies.argmin(axis=1)
    three = np.clip(least, 1, len(x) - 2)[:, None] + np.arange(-1, 2)
    middles = (x[three[:, 1:]] + x[three[:, :-1]]) / 2
    with np.errstate(invalid="ignore", divide="ignore"):
        left, right = (np.diff(np.take_along_axis(copies, three, 1)) / np.diff(x[three])).T
        share = left / (left - right)
    # Beside a censored point there is no parabola, and any place between the middles will do.
    share = np.where(np.isfinite(left + right + share), share, rng.uniform(size=_COPIES))
    step = middles[:, 1] - middles[:, 0]
    places = middles[:, 0] + step * (share + _LOPSIDEDNESS * rng.normal(size=_COPIES))
    at_first, at_last = least == 0, least == len(x) - 1
    places[at_first], places[at_last] = middles[at_first, 0], middles[at_last, 1]
    low, high = np.quantile(places, [0.023, 0.977])
    return Minimum(places.mean(), places.std(), at_first.mean(), at_last.mean(), low, high)
