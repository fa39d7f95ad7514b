"""WalkSAT, as by Selman, Kautz and Cohen."""

import numpy as np

from rwsat_cli.rules.choice import Choice, Floats
from rwsat_cli.rules.rule import Rule
from rwsat_cli.settings.parameters import Parameter


def _law(choice: Choice, p: float) -> Floats:
    has_free_flip = ((choice.breaks == 0) & (choice.copies > 0)).any(axis=0)
    return choice.noisy_lowest(choice.breaks, np.where(has_free_flip, 0.0, p))


RULE = Rule(
    "walksat",
    "One that breaks no clause if there is one; else with probability p a uniform one; "
    "else one that breaks fewest.",
    (Parameter("p", {3: 0.5}),),
    _law,
)
