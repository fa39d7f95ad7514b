"""What an ensemble of random formulas is. The kernel draws them, under the same name."""

from collections.abc import Callable
from dataclasses import dataclass

from rwsat_cli.settings.parameters import Parameter


@dataclass(frozen=True)
class Ensemble:
    name: str
    title: str
    """As in a figure, where the clause length goes before it: 3-SAT."""
    draws: str
    has_xor_clauses: bool = False
    parameters: tuple[Parameter, ...] = ()
    obstacle: Callable[[int, int, int], str | None] = lambda k, n, m: None
    """Why it has no formula of that k, n and m, with the cure; None if it has."""
    is_planted: bool = False
    """Whether every formula is drawn around a solution, and so is satisfiable."""
