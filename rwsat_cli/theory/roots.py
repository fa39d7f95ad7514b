"""Roots of increasing functions, many at once."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from rwsat_cli.theory.question import Floats


def where_reached(
    function: Callable[[Floats], Floats], targets: ArrayLike, low: float, high: float
) -> Floats:
    """Where `function` reaches each target between `low` and `high`; else the nearer end."""
    from scipy.optimize.elementwise import find_root

    def excess(x: Floats, target: Floats) -> Floats:
        return function(x) - target

    found = find_root(excess, (low, high), args=(np.asarray(targets, float),))
    return np.asarray(np.where(found.success, found.x, np.where(found.f_bracket[1] < 0, high, low)))
