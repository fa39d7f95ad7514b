"""RandomWalkSAT."""

from rwsat_cli.rules.choice import Choice
from rwsat_cli.rules.rule import Rule

RULE = Rule(
    "walk",
    "A uniform variable of the clause: RandomWalkSAT.",
    aliases=("RandomWalkSAT", "RWSAT", "random-walk", "PRWSAT"),
    law=Choice.weighted,
    is_greedy=lambda: False,
)
