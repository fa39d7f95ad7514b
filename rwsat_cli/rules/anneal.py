"""Simulated annealing."""

import math

from rwsat_cli.rules.rule import Rule
from rwsat_cli.settings.parameters import Parameter

RULE = Rule(
    "anneal",
    "No clause is picked. A sweep visits each variable in order, and flips it with probability "
    "min(1, exp(-dE / T)). T moves evenly from temperature to final by the cutoff, or by each "
    "restart. Every visit counts as a flip.",
    (
        Parameter("temperature", {3: 0.2}, math.isfinite, "0 or more"),
        Parameter("final", {3: 0.0}, math.isfinite, "0 or more"),
    ),
    aliases=("simulated-annealing",),
    may_reject=True,
    makes_sweeps=True,
    has_schedule=lambda temperature, final: temperature != final,
)
