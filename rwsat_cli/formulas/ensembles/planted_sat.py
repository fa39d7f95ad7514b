"""K-SAT with a hidden solution."""

from rwsat_cli.formulas.ensembles.ensemble import Ensemble
from rwsat_cli.settings.parameters import Parameter

ENSEMBLE = Ensemble(
    "planted-sat",
    "SAT, planted",
    "As `sat`, around a uniform hidden assignment: signs that make j >= 1 literals true have the "
    "weight bias^j. For k = 3, a bias of 0.618 keeps the signs from pointing to the solution.",
    parameters=(Parameter("bias", {3: 1.0}, lambda bias: bias > 0, "above 0"),),
    is_planted=True,
)
