"""ASAT, as by Ardelius and Aurell."""

import numpy as np

from rwsat_cli.rules.choice import Choice, Floats
from rwsat_cli.rules.rule import Rule
from rwsat_cli.settings.parameters import Parameter


def _law(choice: Choice, p: float) -> Floats:
    return choice.weighted() * np.where(choice.breaks > choice.makes, p, 1.0)


RULE = Rule(
    "asat",
    "A uniform one, flipped if dE <= 0, and else with probability p. "
    "A rejected move counts as a flip.",
    (Parameter("p", {3: 0.21}),),
    _law,
    may_reject=True,
)
