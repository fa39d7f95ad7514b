"""Averages over a Poisson law."""

import math

import numpy as np

from rwsat_cli.theory.question import Floats


def poisson_nodes(mean: float) -> tuple[Floats, Floats]:
    """At most about 80 integers, with weights, that average a smooth function over a Poisson law.

    A wide law is sampled at a stride h, with an error of exp(-mean (1 - cos(2 pi / h))), and
    of exp(-mean) from its edge at 0.
    """
    from scipy.special import gammaln, softmax

    if mean == 0:
        return np.zeros(1), np.ones(1)
    width = math.sqrt(mean)
    first, last = max(0, int(mean - 8 * width)), int(mean + 8 * width) + 12
    counts = np.arange(first, last, int(width / 1.3) if mean > 25 else 1, dtype=float)
    return counts, softmax(counts * math.log(mean) - gammaln(counts + 1))
