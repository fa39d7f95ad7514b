"""The mean number of steps that solve a tree, and from it the series of t_res."""

import math
from functools import cache

import numpy as np

from rwsat_cli.theory.clusters.dynamics import Generator, Process, generator
from rwsat_cli.theory.clusters.terms import terms_of_order, whole_terms
from rwsat_cli.theory.clusters.trees import Tree
from rwsat_cli.theory.question import Floats

BATCH_CELLS = 1 << 20
ENDLESS = 1e11
"""More steps than this are the rounding error of a singular system: the walk can get trapped."""


class StepCounts:
    """Solves trees, and remembers them for the larger trees that decay into them."""

    def __init__(self, process: Process) -> None:
        self._process = process
        self._solved: dict[Tree, tuple[Floats, float]] = {}

    def excess(self, tree: Tree) -> float:
        """The mean steps beyond those that its clauses would take apart; NaN if endless."""
        return self._solve(tree)[1]

    def mean_flips(self, tree: Tree) -> float:
        """The mean steps that solve the tree as a formula, over all signs and starts."""
        excess = (w * self.excess(part) for part, w in whole_terms(self._process, tree))
        return len(tree.clauses) * self._process.lone_time + math.fsum(excess)

    def _solve(self, tree: Tree) -> tuple[Floats, float]:
        if tree not in self._solved:
            moves = generator(self._process, tree)
            source = moves.energy.copy()
            for rate, smaller, state in moves.remnants:
                source += rate * self._solve(smaller)[0][state]
            steps = _accumulate(moves, source)
            apart = moves.energy / self._process.lone_rate
            self._solved[tree] = steps, float((steps - apart).sum()) / len(steps)
        return self._solved[tree]


@cache
def excess_series(process: Process, order: int) -> tuple[float, ...]:
    """The coefficients of alpha to alpha^order in t_res."""
    counts = StepCounts(process)
    return tuple(
        math.fsum(w * counts.excess(tree) for tree, w in terms_of_order(process, power).items())
        for power in range(1, order + 1)
    )


def _accumulate(moves: Generator, source: Floats) -> Floats:
    """The integral of `source` along the process, from each state: one dense solve per class."""
    size = moves.classes.shape[1]
    members = np.arange(size)
    position = np.empty(len(source), dtype=np.intp)
    position[moves.classes] = members
    targets = position[moves.classes[0] ^ moves.masks[:, None]]
    diagonal = moves.leaving + (moves.energy == 0)
    total = np.empty(len(source))
    batch = max(1, BATCH_CELLS // size**2)
    for start in range(0, len(moves.classes), batch):
        states = moves.classes[start : start + batch]
        matrix = np.zeros((len(states), size, size))
        matrix[:, members, targets] = -moves.rates[:, states].swapaxes(0, 1)
        matrix[:, members, members] = diagonal[states]
        try:
            total[states] = np.linalg.solve(matrix, source[states][..., None])[..., 0]
        except np.linalg.LinAlgError:
            return source * np.nan
    return total if np.abs(total).max() < ENDLESS else source * np.nan
