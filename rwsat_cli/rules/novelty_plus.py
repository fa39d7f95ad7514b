"""Novelty+, as by Hoos."""

from rwsat_cli.rules.rule import Rule
from rwsat_cli.settings.parameters import Parameter

RULE = Rule(
    "novelty+",
    "With probability wp a uniform one. Else the best by dE, with ties to the one flipped longer "
    "ago, then to the first; but with probability p the second best if the best is the clause's "
    "latest flipped.",
    (Parameter("p", {3: 0.5}), Parameter("wp", {3: 0.01})),
)
