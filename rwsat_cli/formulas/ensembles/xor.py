"""Random K-XORSAT."""

from rwsat_cli.formulas.ensembles.ensemble import Ensemble

ENSEMBLE = Ensemble(
    "xor",
    "XORSAT",
    "Each clause fixes the parity of k distinct uniform variables, to a uniform value.",
    has_xor_clauses=True,
)
