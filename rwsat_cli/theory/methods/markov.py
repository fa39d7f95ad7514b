"""The Markovian approximation on the number of unsatisfied clauses, as n tends to infinity."""

from rwsat_cli.theory.energy_drift import EnergyDrift, drift_quantities
from rwsat_cli.theory.question import Method, Question


def drift(question: Question) -> EnergyDrift:
    satisfying = question.patterns - 1
    return EnergyDrift(question, threshold=satisfying / question.k, fragility=1 / satisfying)


METHOD = Method(
    "markov",
    drift_quantities(drift)
    | {
        "large-deviation": lambda question: drift(question).large_deviation(),
        "generating": lambda question: drift(question).generating(),
    },
)
