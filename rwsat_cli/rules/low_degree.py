"""A walk that prefers the variables that are in few clauses."""

from rwsat_cli.rules.rule import Rule
from rwsat_cli.settings.parameters import Parameter

RULE = Rule(
    "low-degree",
    "With probability p a uniform one; else one that is in fewest clauses.",
    (Parameter("p", {3: 0.5}),),
    lambda choice, p: choice.noisy_lowest(choice.degree, p),
    sees_satisfied_clauses=True,
    is_greedy=lambda p: False,
)
