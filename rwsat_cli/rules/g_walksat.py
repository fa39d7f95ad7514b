"""The greedy walk of Barthel, Hartmann and Weigt."""

from rwsat_cli.rules.rule import Rule
from rwsat_cli.settings.parameters import Parameter

RULE = Rule(
    "g-walksat",
    "With probability q a uniform one; else one that is in fewest satisfied clauses.",
    (Parameter("q", {3: 0.5}),),
    lambda choice, q: choice.noisy_lowest(choice.degree - choice.makes, q),
    sees_satisfied_clauses=True,
)
