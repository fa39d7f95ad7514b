"""zeta from the Taylor series of the clause-type g, cut at its order."""

import math

import numpy as np

from rwsat_cli.theory.methods import markov, types
from rwsat_cli.theory.question import Method, Question
from rwsat_cli.theory.roots import where_reached

RADIUS = math.pi
"""g is singular wherever e^y is negative, so a minimum farther out is an artefact of the cut."""


def zeta(question: Question) -> float:
    """Minus the first minimum of the series below y = 0; NaN if it has none."""
    if markov.drift(question).ratio <= 1:
        return 0.0
    g = types.g_coefficients(question)[::-1]
    slope = np.polyder(g)
    y = np.linspace(0, -RADIUS, 2000)
    falling = np.flatnonzero(np.polyval(slope, y[1:]) <= 0)
    if len(falling) == 0:
        return math.nan
    tilt = where_reached(np.poly1d(slope), 0.0, y[falling[0] + 1], y[falling[0]])
    return max(0.0, -float(np.polyval(g, tilt)))


METHOD = Method(
    "types-series",
    {"zeta": zeta},
    orders=lambda *_: range(2, types.HIGHEST_ORDER + 1),
    default_order=4,
)
