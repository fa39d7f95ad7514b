"""What a flip rule is. The kernel runs it, under the same name."""

from collections.abc import Callable
from dataclasses import dataclass

from rwsat_cli.rules.choice import Floats
from rwsat_cli.settings.parameters import Parameter


@dataclass(frozen=True)
class Rule:
    """Its functions take the values of its parameters, in their order."""

    name: str
    picks: str
    parameters: tuple[Parameter, ...] = ()
    law: Callable[..., Floats] | None = None
    """From a `Choice`, the chance that a step flips each slot; what is short of 1 flips nothing.

    A rule with a memory has none, and so no theory.
    """
    aliases: tuple[str, ...] = ()
    """Its names in the literature, which `--rule` takes too."""
    sees_satisfied_clauses: bool = False
    """Whether a clause that can never break again still sways the choice."""
    is_greedy: Callable[..., bool] = lambda *params: True
    """Whether its energy may creep down as a power of time, which misleads the walk's fits."""
    may_reject: bool = False
    """Whether a step can flip nothing."""
    lone_chance: Callable[..., float] = lambda *params: 1.0
    """The chance that a step mends a clause which shares no variable."""
    tables: Callable[..., list[Floats | None]] | None = None
    """For the most breaks and makes, and the parameters: what the kernel takes in their place."""
    makes_sweeps: bool = False
    """Whether it visits the variables in order. Up to 256 runs on a formula then go as one."""
    has_schedule: Callable[..., bool] = lambda *params: False
    """Whether its steps change as the cutoff, or the next restart, comes nearer."""
