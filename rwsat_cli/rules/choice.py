"""What a rule sees when it picks a variable, in all states of a small formula at once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Clauses:
    """Clauses as rows of slots. A slot stands for `copies` variables that are all alike."""

    variables: NDArray[np.intp]
    """[clause, slot], each below `n`."""
    copies: Floats
    """[clause, slot]; 0 pads a short clause."""
    is_xor: NDArray[np.bool_]
    n: int
    longest: int


class Choice:
    """What a rule sees, as arrays [slot, pick]; a pick is one unsatisfied clause in one state."""

    def __init__(self, clauses: Clauses, literals: NDArray[np.bool_]) -> None:
        """`literals` is [clause, slot, state]: true literals, of which padding has none."""
        self._clauses, self._literals = clauses, literals
        self._xor = clauses.is_xor[:, None]
        self._true = literals.sum(axis=1, dtype=np.uint8)
        self._unsat = np.where(self._xor, self._true & 1, self._true) == 0
        clause, self.state = np.nonzero(self._unsat)
        self.variable = clauses.variables.T.take(clause, axis=1)
        self.copies = clauses.copies.T.take(clause, axis=1)
        self.longest = clauses.longest

    @cached_property
    def breaks(self) -> Floats:
        sole_support = self._literals & (self._true == 1)[:, None]
        return self._count(np.where(self._xor[:, None], ~self._unsat[:, None], sole_support))

    @cached_property
    def makes(self) -> Floats:
        return self._count(self._unsat[:, None])

    @cached_property
    def degree(self) -> Floats:
        return self._count(np.ones(1, dtype=bool))

    @cached_property
    def conflicts(self) -> Floats:
        """Clauses with the opposite literal: the picked one is false, so those are true."""
        return self._count(self._literals | self._xor[:, None])

    def weighted(self, weights: Floats | NDArray[np.bool_] | float = 1.0) -> Floats:
        shares = self.copies * weights
        return np.asarray(shares / shares.sum(axis=0))

    def excess(self, score: Floats) -> Floats:
        """How far each variable's score is above the lowest in its clause."""
        lowest = np.where(self.copies > 0, score, np.inf).min(axis=0)
        return np.asarray(np.maximum(score - lowest, 0))

    def noisy_lowest(self, score: Floats, noise: Floats | float) -> Floats:
        return noise * self.weighted() + (1 - noise) * self.weighted(self.excess(score) == 0)

    def _count(self, marked: NDArray[np.bool_]) -> Floats:
        """For each slot of each pick, the marked occurrences of its variable."""
        clauses = self._clauses
        occurs = (clauses.variables == np.arange(clauses.n)[:, None, None]) & (clauses.copies > 0)
        marks = np.broadcast_to(marked, self._literals.shape).astype(np.float32)
        counts = np.tensordot(occurs.astype(np.float32), marks, axes=2)
        return np.asarray(counts[self.variable, self.state], dtype=float)
