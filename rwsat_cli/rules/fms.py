"""Focused Metropolis search."""

import numpy as np

from rwsat_cli.rules.choice import Choice, Floats
from rwsat_cli.rules.rule import Rule
from rwsat_cli.settings.parameters import Parameter


def _law(choice: Choice, eta: float) -> Floats:
    return choice.weighted() * eta ** np.maximum(choice.breaks - choice.makes, 0)


RULE = Rule(
    "fms",
    "A uniform one, flipped with probability min(1, eta^dE). A rejected move counts as a flip.",
    (Parameter("eta", {3: 0.37}),),
    _law,
    may_reject=True,
    # Its thresholds by the plateau and by the resolution time agree down to there.
    is_greedy=lambda eta: eta < 0.5,
)
