"""Short ways to ask for predictions and for the simulations that they are compared with."""

import numpy as np

from rwsat_cli._kernel import Ensemble
from rwsat_cli.rules import RULES
from rwsat_cli.theory import predict
from tests.kernel.driving import run_all

DEFAULTS = [
    (rule.name, tuple(one.default(3) for one in rule.parameters))
    for rule in RULES.values()
    if rule.law
]
"""Each rule that has a theory, with its parameters."""


def values(quantity, method, **question):
    return predict(quantity, method, **question)["value"]


def value(quantity, method, **question):
    (only,) = values(quantity, method, **question)
    return only


def simulated_tres(model, k, alpha, n, instances, rule="walk", params=()):
    """t of one run on each formula. The rare formula that stays unsolved is left out."""
    m = round(alpha * n)
    runs = run_all(
        Ensemble(model, k, n, m),
        instances=instances,
        cutoff=30 * m,
        rule=rule,
        rule_param=sum(params),
    )
    assert runs["solved"].mean() > 0.7
    return runs["flips"][runs["solved"]] / m


def simulated_curve(source, m, times, all_clauses, **settings):
    """phi0 and t, as [run, time]."""
    steps = np.rint(np.asarray(times) * m).astype(int)
    runs = run_all(source, cutoff=steps[-1], sample_at=steps, all_clauses=all_clauses, **settings)
    return runs["sample_unsat"] / m, runs["sample_flips"] / m


def assert_curve_near(samples, expected, slack=1e-12):
    error = samples.std(axis=0, ddof=1) / np.sqrt(len(samples))
    np.testing.assert_array_less(abs(samples.mean(axis=0) - expected), 4 * error + slack)
