"""probSAT, as by Balint and Schöning."""

import numpy as np

from rwsat_cli.rules.choice import Choice, Floats
from rwsat_cli.rules.rule import Rule
from rwsat_cli.settings.parameters import Parameter


def _law(choice: Choice, cb: float) -> Floats:
    if choice.longest <= 3:
        cost = cb * np.log(0.9 + choice.breaks)
    else:
        cost = np.log(max(cb, 1e-300)) * choice.breaks
    return choice.weighted(np.exp(-choice.excess(cost)))


RULE = Rule(
    "probsat",
    "With weight (0.9 + breaks)^-cb for k <= 3, else cb^-breaks.",
    (Parameter("cb", {3: 2.06, 4: 2.85, 5: 3.7, 6: 5.1, 7: 5.4}, lambda cb: cb > 0, "above 0"),),
    _law,
)
