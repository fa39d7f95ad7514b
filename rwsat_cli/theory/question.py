"""What a method is asked, and what a method is."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from rwsat_cli.settings.parameters import Params

if TYPE_CHECKING:
    from rwsat_cli._kernel import Formula

Floats = NDArray[np.float64]
Columns = dict[str, NDArray[Any]]
"""Arrays of one length: `value` (NaN where the method has none) and what it is a function of."""


@dataclass(frozen=True, eq=False)
class Question:
    """An ensemble or one formula, a flip rule, and the points at which a curve is wanted."""

    model: str = "sat"
    k: int = 3
    alpha: float = float("nan")
    rule: str = "walk"
    params: Params = ()
    formula: Formula | None = None
    n: int | None = None
    order: int | None = None
    t: Floats | None = None
    u: Floats | None = None
    phi0: Floats | None = None
    y: Floats | None = None
    time: float | None = None
    """The t at which the law of the energy is wanted; None for the plateau."""

    @property
    def patterns(self) -> int:
        """One in that many assignments violates a given clause."""
        return 2 if self.model == "xor" else 1 << self.k

    @property
    def times(self) -> Floats:
        """The times asked for: `u` if it is given, else `t`."""
        times = self.t if self.u is None else self.u
        assert times is not None
        return times

    @property
    def energies(self) -> Floats:
        """The values of phi0 asked for."""
        assert self.phi0 is not None
        return self.phi0

    @property
    def tilts(self) -> Floats:
        """The values of y asked for."""
        assert self.y is not None
        return self.y


def no_obstacle(quantity: str, question: Question) -> str | None:
    return None


@dataclass(frozen=True)
class Method:
    """A way to compute some quantities. A function gives NaN where the method has no value."""

    name: str
    quantities: Mapping[str, Callable[[Question], float | Columns]]
    obstacle: Callable[[str, Question], str | None] = no_obstacle
    """Why the method does not apply, as the end of a sentence that starts with its name."""
    any_rule: bool = False
    takes_formula: bool = False
    takes_n: bool = False
    orders: Callable[[str, Question], range] | None = None
    """The orders in reach; empty for a quantity that is no series."""
    default_order: int = 0
