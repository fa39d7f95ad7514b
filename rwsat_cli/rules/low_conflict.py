"""A walk that prefers the flips that can break few clauses."""

from rwsat_cli.rules.rule import Rule
from rwsat_cli.settings.parameters import Parameter

RULE = Rule(
    "low-conflict",
    "With probability p a uniform one; else one whose opposite literal is in fewest clauses.",
    (Parameter("p", {3: 0.5}),),
    lambda choice, p: choice.noisy_lowest(choice.conflicts, p),
    sees_satisfied_clauses=True,
    is_greedy=lambda p: False,
)
