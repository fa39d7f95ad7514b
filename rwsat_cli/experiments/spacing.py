"""The points at which curves are sampled, so that `simulate` and `theory` tables join."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray


@lru_cache(maxsize=64)
def even_points(end: float, samples: int) -> NDArray[np.float64]:
    """Rounded as alpha is, so that `t == 0.3` finds its rows, unless they would then coincide."""
    points = np.linspace(0.0, end, samples + 1)
    return np.round(points, 10) if 1e-9 * samples < end < 1e6 else points


@lru_cache(maxsize=64)
def geometric_points(first: float, end: float, samples: int) -> NDArray[np.float64]:
    """After 0. They keep 12 digits, so that all machines agree and `t == 0.1` finds its rows."""
    between = [float(f"{t:.12g}") for t in np.geomspace(first, end, samples)[1:-1]]
    return np.array([0, first, *between, end])
