"""K-XORSAT with a hidden solution, and every variable in equally many clauses."""

from rwsat_cli.formulas.ensembles.ensemble import Ensemble


def _obstacle(k: int, n: int, m: int) -> str | None:
    if k * m % n == 0:
        return None
    return (
        f"each variable would be in k m / n = {k * m / n:.10g} clauses; "
        "choose n and alpha that make this a whole number"
    )


ENSEMBLE = Ensemble(
    "regular-xor",
    "XORSAT, regular",
    "Each variable is in exactly k m / n parity clauses, which agree with a uniform hidden "
    "assignment. With k = 3 and alpha = 1 it is the benchmark 3R3X.",
    has_xor_clauses=True,
    obstacle=_obstacle,
    is_planted=True,
)
