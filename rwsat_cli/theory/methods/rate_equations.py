"""The rate equations of Barthel, Hartmann and Weigt (2003), solved in time and at rest."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from rwsat_cli.theory import unit_clauses
from rwsat_cli.theory.clocks import trajectory_from_u
from rwsat_cli.theory.degree_chains import Chains, Fading
from rwsat_cli.theory.question import Columns, Floats, Method, Question

MOST_UNSATISFIED = 40
"""The mean of j at the start beyond which the chains are too long to be worth solving."""
LONGEST_U = 1e9
LOG_FADED = -30.0


def _root_near(mismatch: Callable[[Floats], Floats], start: Floats) -> Floats:
    """The entries of `start` are of order 1. NaN if no root is found."""
    from scipy.optimize import root

    found = root(mismatch, start, tol=1e-11)
    return np.asarray(found.x if np.abs(found.fun).max() < 1e-9 else start * np.nan)


def threshold(question: Question) -> float:
    return _critical_point(question.model, question.k)[0]


@cache
def _critical_point(model: str, k: int) -> tuple[float, float]:
    """The alpha at which a steady state with spoil = 0 exists, and its mend / (k - 1)."""
    if k == 1:
        return 0.0, 1.0
    question = Question(model, k)
    unit = (question.patterns - 1) / k

    def mismatch(point: Floats) -> Floats:
        chains = Chains(replace(question, alpha=point[0] * unit))
        return chains.stationary(point[1] * (k - 1), 0.0)[0]

    ratio, mend = _root_near(mismatch, np.array([1 + 0.5 / k, 1 + 1 / k]))
    return float(ratio * unit), float(mend)


def plateau(question: Question) -> float:
    if question.k == 1:
        # With no neighbours, the equations are exact.
        return unit_clauses.plateau(question)
    critical_alpha, critical_mend = _critical_point(question.model, question.k)
    if question.alpha <= critical_alpha:
        return 0.0
    if _too_dense(question):
        return math.nan
    chains = Chains(question)
    units = (question.k - 1) * np.array([1, chains.fragility])
    mean_j = question.k * (question.alpha - critical_alpha) / question.patterns
    start = np.array([critical_mend + mean_j, mean_j])
    rates = _root_near(lambda point: chains.stationary(*point * units)[0], start)
    return max(chains.stationary(*rates * units)[1], 0.0) if np.isfinite(rates).all() else math.nan


def tres(question: Question) -> float:
    if question.alpha >= threshold(question):
        return math.nan
    path = _evolve(replace(question, t=None, u=np.array([2 * LONGEST_U])))
    return float(path["t"][0]) if path["value"][0] == 0 else math.nan


def trajectory(question: Question) -> Columns:
    if question.k == 1:
        return unit_clauses.trajectory(question)
    if _too_dense(question):
        return trajectory_from_u(question, lambda u: u * np.nan, lambda u: u * np.nan, 0.0)
    return _evolve(question)


def _too_dense(question: Question) -> bool:
    return question.k * question.alpha / question.patterns > MOST_UNSATISFIED


def _evolve(question: Question) -> Columns:
    from scipy.integrate import solve_ivp

    fading = Fading(Chains(question), question.patterns)
    last = question.times.max()

    def finished(u: float, state: Floats) -> float:
        clock = state[-1] / question.patterns if question.u is None else u
        return float(min(state[-2] - LOG_FADED, 1.01 * last + 1e-9 - clock))

    finished.terminal = True  # type: ignore[attr-defined]
    path = solve_ivp(
        fading.change,
        (0, LONGEST_U),
        fading.start,
        method="LSODA",
        jac=fading.jacobian,
        events=finished,
        dense_output=True,
        rtol=1e-8,
        atol=1e-10,
    )
    states, end = path.sol, path.t[-1]
    assert states is not None

    def phi0(u: Floats) -> Floats:
        return np.asarray(np.exp(states(np.minimum(u, end))[-2]) / question.patterns)

    def t(u: Floats) -> Floats:
        later = np.maximum(u - end, 0) * phi0(u)
        return np.asarray(states(np.minimum(u, end))[-1] / question.patterns + later)

    # A walk that neither failed nor finished has long been on its plateau.
    known = 1e200 if path.status == 0 else end
    return trajectory_from_u(question, phi0, t, known, solved=path.y[-2, -1] < LOG_FADED + 1)


METHOD = Method(
    "rate-equations",
    {"threshold": threshold, "trajectory": trajectory, "plateau": plateau, "tres": tres},
)
