"""k = 1, where variables are independent and the walk is solved in closed form."""

import numpy as np

from rwsat_cli.theory.clocks import trajectory_from_u
from rwsat_cli.theory.poisson import poisson_nodes
from rwsat_cli.theory.question import Columns, Floats, Question

LONGEST_U = 1e200


def trajectory(question: Question) -> Columns:
    """phi0(u) = 1/2 - (1 - exp(alpha (e^-u - 1))) / 2 alpha.

    As a mean over the degree of a clause's variable, it and its integral are free of cancellation.
    """
    others, weights = poisson_nodes(question.alpha)
    degrees = others + 1
    shares = weights / (2 * degrees)

    def phi0(u: Floats) -> Floats:
        return (others + np.exp(-u[:, None] * degrees)) @ shares

    def t(u: Floats) -> Floats:
        return (others * u[:, None] - np.expm1(-u[:, None] * degrees) / degrees) @ shares

    return trajectory_from_u(question, phi0, t, LONGEST_U, solved=question.alpha < 1e-100)


def plateau(question: Question) -> float:
    others, weights = poisson_nodes(question.alpha)
    return float(weights @ (others / (others + 1))) / 2


def ground_state(question: Question) -> float:
    from scipy.special import i0e, i1e

    alpha = question.alpha
    if alpha < 1e-4:
        return alpha / 4 - alpha**2 / 8 + 5 * alpha**3 / 96
    return float(1 - i0e(alpha) - i1e(alpha)) / 2
