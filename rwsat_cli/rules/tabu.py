"""WalkSAT with a tabu list, as by McAllester, Selman and Kautz."""

from rwsat_cli.rules.rule import Rule
from rwsat_cli.settings.parameters import Parameter

RULE = Rule(
    "tabu",
    "One that breaks fewest, among those that break none or were not flipped in the last tenure "
    "steps. If there is none, the step counts and flips nothing.",
    (
        Parameter(
            "tenure",
            {3: 10.0},
            lambda tenure: tenure % 1 == 0 and tenure <= 1e9,
            "as a whole number up to 10^9",
        ),
    ),
    may_reject=True,
)
