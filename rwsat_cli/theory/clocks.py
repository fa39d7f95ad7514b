"""The two clocks: t counts flips, u counts picks among all clauses, and dt = phi0 du."""

from collections.abc import Callable
from functools import partial

import numpy as np

from rwsat_cli.theory.batches import in_batches
from rwsat_cli.theory.question import Columns, Floats, Question
from rwsat_cli.theory.roots import where_reached

Curve = Callable[[Floats], Floats]


def trajectory_from_u(
    question: Question, phi0: Curve, t: Curve, u_end: float, solved: bool = False
) -> Columns:
    """The trajectory from phi0(u) and t(u), known up to `u_end`.

    Later it is 0 if the walk has `solved` the formula by then, and else unknown.
    """
    later = 0.0 if solved else np.nan
    times = question.times
    if question.u is not None:
        known, u = times <= u_end, np.minimum(times, u_end)
        clocks = {"u": times, "t": np.where(known | solved, in_batches(t, u), np.nan)}
    else:
        known = times <= t(np.array([u_end]))
        clocks, u = {"t": times}, in_batches(partial(_u_at, t, u_end), times)
    return clocks | {"value": np.where(known, in_batches(phi0, u), later)}


def _u_at(t: Curve, u_end: float, times: Floats) -> Floats:
    return np.expm1(where_reached(lambda log_u: t(np.expm1(log_u)), times, 0.0, np.log1p(u_end)))


def clock_columns(question: Question, phi0: Curve) -> Columns:
    """The columns `t` and, if it was asked for, `u`, for a walk that follows phi0(t)."""
    if question.u is None:
        return {"t": question.times}
    from scipy.integrate import solve_ivp

    # In units of the initial energy, so that the tolerance means the same at every k.
    unit = 1 / question.patterns
    clock = solve_ivp(
        lambda _, t: phi0(t * unit) / unit,
        (0, max(question.u.max(), 1.0)),
        [0.0],
        method="LSODA",
        dense_output=True,
        rtol=1e-12,
        atol=1e-14,
    )
    assert clock.sol is not None
    return {"u": question.u, "t": clock.sol(question.u)[0] * unit}
