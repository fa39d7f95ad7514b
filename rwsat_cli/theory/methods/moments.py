"""XORSAT: the energies below which the first and the second moment of the state count fail."""

import math

import numpy as np

from rwsat_cli.theory.question import Floats, Method, Question
from rwsat_cli.theory.roots import where_reached

WIDEST_FIELD = 19.0
"""tanh of this is 1 to within rounding."""


def first(question: Question) -> float:
    """The phi0 at which the mean number of assignments is 1."""
    if question.alpha <= 1:
        return 0.0
    field = where_reached(_entropy_loss, math.log(2) / question.alpha, 0.0, WIDEST_FIELD)
    return 1 / (1 + math.exp(2 * field))


def second(question: Question) -> float:
    """The lowest phi0 at which uncorrelated pairs of assignments rule the second moment.

    They do while alpha ln(1 + q^k (1 - 2 phi0)^2) <= ln 2 - entropy(q) at every overlap q.
    """
    if question.alpha == 0:
        return 0.0
    if question.k == 1:
        return 0.5
    from scipy.optimize import minimize_scalar

    def bound(field: Floats) -> Floats:
        excess = np.expm1(_entropy_loss(field) / question.alpha)
        return np.asarray(excess / np.tanh(field) ** question.k)

    fields = np.geomspace(1e-7, WIDEST_FIELD, 400)
    best = int(bound(fields).argmin())
    around = fields[max(best - 1, 0)], fields[min(best + 1, len(fields) - 1)]
    lowest = minimize_scalar(
        lambda field: float(bound(np.asarray(field))), bounds=around, options={"xatol": 1e-12}
    ).fun
    return max(0.0, (1 - math.sqrt(lowest)) / 2)


def _entropy_loss(field: Floats) -> Floats:
    """ln 2 less the entropy of a bit with mean tanh(field)."""
    return np.asarray(field * np.tanh(field) - np.log1p(2 * np.sinh(field / 2) ** 2))


def _obstacle(quantity: str, question: Question) -> str | None:
    return None if question.model == "xor" else "is for the model xor only"


FIRST = Method("first", {"moments": first}, _obstacle)
SECOND = Method("second", {"moments": second}, _obstacle)
