"""The rate equations as one small Markov chain for each degree of a variable.

A variable keeps its degree, so each degree has its own chain on j, the number of its clauses that
are unsatisfied. In the time u / k it flips at rate j, and its neighbours mend each unsatisfied
clause at a rate `mend` and break each satisfied one at a rate `spoil`. These two couple the chains.
"""

import math

import numpy as np

from rwsat_cli.theory.poisson import poisson_nodes
from rwsat_cli.theory.question import Floats, Question

SMALLEST_ALPHA = 1e-30


class Chains:
    """Arrays are [degree, j], and matrices [degree, to j, from j], for j from 1.

    The chance of j = 0 is left implicit, so that the others keep their digits as they fade.
    """

    def __init__(self, question: Question) -> None:
        self.k, self.fragility = question.k, 1 / (question.patterns - 1)
        self.mean_degree = question.k * max(question.alpha, SMALLEST_ALPHA)
        # Degrees as seen from a clause: the weights times j / degree average to phi0.
        others, weights = poisson_nodes(self.mean_degree)
        likely = weights > 1e-11
        self.degree = others[likely, None] + 1
        self.weights = weights[likely, None] / self.degree
        typical = self.mean_degree * self.fragility
        top = int(min(self.degree.max(), typical + 6 * math.sqrt(typical) + 7))
        self.j = j = np.arange(1.0, top + 1)
        self.satisfied = np.maximum(self.degree - j, 0)
        self.initial = _binomial(self.degree, 1 / question.patterns, top)[:, 0]
        self.flips = _binomial(self.satisfied, self.fragility, top).swapaxes(1, 2) * j - np.diag(j)
        self.mending = np.diag(j[1:], 1) - np.diag(j)
        rising = np.eye(top, k=-1) - np.diag(j < top)
        self.entry = self.degree * (j == 1)
        self.spoiling = rising * self.satisfied[:, None, :] - self.entry[:, :, None]

    def phi0(self, p: Floats) -> float:
        return float((self.weights * p).sum(axis=0) @ self.j)

    def neighbour_rates(self, p: Floats, phi0: float) -> tuple[float, float]:
        """`mend` and `spoil`. Only the latter scales with p."""
        picks = self.weights * p * self.j
        mend = (picks @ self.j).sum() / picks.sum()
        spoil = self.fragility * (picks * self.satisfied).sum() / (1 - phi0)
        return (self.k - 1) * float(mend), (self.k - 1) * float(spoil)

    def matrix(self, mend: float, spoil: float) -> Floats:
        """dp/dtime = matrix p + spoil * entry."""
        return np.asarray(self.flips + mend * self.mending + spoil * self.spoiling)

    def stationary(self, mend: float, spoil: float) -> tuple[Floats, float]:
        """The relative mismatch of both rates in the steady state that they lead to, and its phi0.

        p / spoil is solved for, which stays finite at the threshold, where spoil is 0.
        """
        scaled = np.linalg.solve(self.matrix(mend, spoil), -self.entry[..., None])[..., 0]
        phi0 = spoil * self.phi0(scaled)
        new_mend, spoil_ratio = self.neighbour_rates(scaled, phi0)
        return np.array([new_mend / mend - 1, spoil_ratio - 1]), phi0


def _binomial(trials: Floats, chance: float, top: int) -> Floats:
    """The chances of 1 to `top` successes, along a new last axis."""
    counts = np.arange(1, top + 1)
    failures = trials[..., None] - counts
    ways = np.cumprod(np.maximum(failures + 1, 0) * chance / counts, axis=-1)
    if chance == 1:
        return np.asarray(failures == 0, dtype=float)
    return np.asarray(ways * np.exp(np.maximum(failures, 0) * math.log1p(-chance)))


class Fading:
    """The equations in u, in unknowns that stay of order 1 while the energy fades.

    They are each cell's share of the energy, then ln(phi0 * patterns), then t * patterns.
    """

    def __init__(self, chains: Chains, patterns: int) -> None:
        self.chains, self.patterns = chains, patterns
        self.share = chains.weights * chains.j * patterns
        self.start = np.append(chains.initial * self.share, [0.0, 0.0])

    def change(self, _: float, state: Floats) -> Floats:
        flow = self._flow(state, *self._rates(state))
        growth = flow.sum() / state[:-2].sum()
        return np.append(flow - growth * state[:-2], [growth, np.exp(state[-2])])

    def jacobian(self, _: float, state: Floats) -> Floats:
        from scipy.linalg import block_diag

        chains, share, cells = self.chains, self.share, state[:-2]
        energy, total = np.exp(state[-2]), cells.sum()
        mend, spoil = self._rates(state)
        flow = self._flow(state, mend, spoil)
        blocks = chains.matrix(mend, spoil * energy) * share[:, :, None] / share[:, None, :]
        # The flow is linear in each rate, and `spoil` is linear in the cells.
        by_mend = self._flow(state, mend + 1, spoil) - flow
        by_spoil = self._flow(state, mend, spoil + 1) - flow
        j = np.tile(chains.j, len(share))
        slopes = np.zeros((len(state), len(state)))
        slopes[:-2, :-2] = block_diag(*blocks) / chains.k
        slopes[:-2, :-2] += np.outer(by_mend, ((chains.k - 1) * j - mend) / total)
        satisfied = chains.satisfied.ravel()
        slopes[:-2, :-2] += np.outer(by_spoil, satisfied * spoil / (satisfied @ cells))
        nudged = state + 1e-6 * (np.arange(len(state)) == len(cells))
        slopes[:-2, -2] = (self._flow(nudged, *self._rates(nudged)) - flow) / 1e-6
        growth = flow.sum() / total
        slopes[-2] = slopes[:-2].sum(axis=0) / total
        slopes[-2, :-2] -= growth / total
        slopes[:-2] -= np.outer(cells, slopes[-2]) + growth * np.eye(len(cells), len(state))
        slopes[-1, -2] = energy
        return slopes

    def _rates(self, state: Floats) -> tuple[float, float]:
        """`mend`, and `spoil` per unit of energy."""
        scaled = state[:-2].reshape(self.share.shape) / self.share
        return self.chains.neighbour_rates(scaled, np.exp(state[-2]) / self.patterns)

    def _flow(self, state: Floats, mend: float, spoil: float) -> Floats:
        chains, scaled = self.chains, state[:-2].reshape(self.share.shape) / self.share
        flow = (chains.matrix(mend, spoil * np.exp(state[-2])) @ scaled[..., None])[..., 0]
        return np.ravel((flow + spoil * chains.entry) * self.share / chains.k)
