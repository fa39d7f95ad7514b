"""No approximation: the master equation of a small formula, or the closed forms of k = 1."""

import math

from rwsat_cli.rules import RULES
from rwsat_cli.theory import unit_clauses
from rwsat_cli.theory.master_equation import MOST_VARIABLES, MasterEquation, variables_in_use
from rwsat_cli.theory.question import Columns, Method, Question


def trajectory(question: Question) -> Columns:
    if question.formula is None:
        return unit_clauses.trajectory(question)
    equation = MasterEquation(question.formula, question.rule, question.params)
    return equation.trajectory(question)


def tres(question: Question) -> float:
    if question.formula is None:
        # At any positive alpha some variable is wanted both true and false.
        return 0.5 if question.alpha == 0 else math.nan
    equation = MasterEquation(question.formula, question.rule, question.params)
    return equation.mean_steps() / equation.m


def _obstacle(quantity: str, question: Question) -> str | None:
    formula = question.formula
    if formula is None:
        if question.k > 1:
            small = f", or a file of up to {MOST_VARIABLES} variables"
            return f"needs k = 1{small if quantity in ('trajectory', 'tres') else ''}"
        # In a clause of one literal, the only choice is to flip nothing.
        rejects = RULES[question.rule].may_reject
        return f"is not known for {question.rule} at k = 1" if rejects else None
    if quantity not in ("trajectory", "tres"):
        return f"gives {quantity} for random formulas with k = 1, not for files"
    if (used := variables_in_use(formula)) > MOST_VARIABLES:
        return f"takes up to {MOST_VARIABLES} variables, and this formula has {used}"
    if formula.first_empty_clause is not None:
        return "needs a walk, and this formula has an empty clause, which makes it unsatisfiable"
    return None if formula.longest else "needs a formula with at least one literal"


METHOD = Method(
    "exact",
    {
        "trajectory": trajectory,
        "plateau": unit_clauses.plateau,
        "ground-state": unit_clauses.ground_state,
        "tres": tres,
    },
    _obstacle,
    any_rule=True,
    takes_formula=True,
)
