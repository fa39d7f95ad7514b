"""The prediction that a summary shows beside a measurement."""

import math
from functools import cache

import numpy as np

from rwsat_cli.rules import RULES
from rwsat_cli.settings.parameters import Params
from rwsat_cli.system.errors import InputError
from rwsat_cli.theory.methods import cluster, rate_equations
from rwsat_cli.theory.prediction import answer, checked
from rwsat_cli.theory.question import Question

QUICK_ORDER = 4
LONGEST_TAIL = 0.3
"""For the walk, whose terms are nearly geometric: the share of t_res that may be extrapolated."""
LARGEST_LAST_TERMS = 0.1
"""For the other rules: the share of t_res that may come from the last two terms."""


@cache
def best_prediction(
    quantity: str,
    model: str,
    k: int | None,
    alpha: float,
    rule: str = "walk",
    params: Params = (),
    *,
    rough: bool = False,
) -> tuple[str, float] | None:
    """The name and value of the best cheap method for `tres`, `plateau` or `zeta`.

    It is for random formulas as n tends to infinity, without restarts. None where no method can
    be trusted. With `rough`, the walk's `tres` goes on up to the threshold, where the best method
    is far too low.
    """
    if k is None or quantity not in ("tres", "plateau", "zeta"):
        return None
    question = Question(model, k, alpha, rule, params, order=QUICK_ORDER)
    method = _best_method(quantity, question)
    try:
        value = float(answer(quantity, method, question)["value"][0])
        trusted = math.isfinite(value) and (
            _is_trusted(quantity, method, question, value)
            or (rough and quantity == "tres" and _walk_ends(question))
        )
    except InputError:
        return None
    return (method, value) if trusted else None


def _best_method(quantity: str, question: Question) -> str:
    if quantity == "plateau":
        return "exact" if question.k == 1 else "rate-equations"
    if quantity == "zeta":
        return "types" if question.model == "sat" else "markov"
    return "pade"


def _is_trusted(quantity: str, method: str, question: Question, value: float) -> bool:
    if quantity == "zeta":
        # For k <= 2 the walk is polynomial wherever there is a solution to find.
        return question.k > 2
    if quantity == "plateau" and question.k == 2 and question.model == "sat":
        # The rate equations miss the threshold of 2-SAT by a factor of 1.8.
        return question.alpha <= 1
    if quantity == "tres" and question.alpha > 0:
        return _series_has_settled(checked(quantity, method, question), value)
    return True


def _walk_ends(question: Question) -> bool:
    """The approximant's pole lies beyond the threshold, so it cannot tell that by itself."""
    return question.rule == "walk" and question.alpha < rate_equations.threshold(question)


def _series_has_settled(question: Question, value: float) -> bool:
    if RULES[question.rule].sees_satisfied_clauses and question.k * question.alpha > 2:
        # These rules change once no variable of a clause is private, which low orders never see.
        return False
    series = cluster.coefficients(question)
    terms = series * question.alpha ** np.arange(len(series))
    if question.rule == "walk":
        return bool(value - terms.sum() < LONGEST_TAIL * value)
    return bool(np.abs(terms[-2:]).sum() < LARGEST_LAST_TERMS * value)
