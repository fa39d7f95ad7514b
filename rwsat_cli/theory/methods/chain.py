"""The Markovian approximation at finite n: a chain on the number of unsatisfied clauses.

A flip mends its clause and each other unsatisfied one with chance k / n. It breaks each satisfied
one with chance k / (n (2^k - 1)). Escape times and tails are exponential in n, so the chain is
solved by state reduction (Grassmann, Taksar and Heyman), which never subtracts.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import as_strided, sliding_window_view

from rwsat_cli.theory.question import Columns, Floats, Method, Question
from rwsat_cli.theory.stepping import stepped_trajectory

MOST_CELLS = 3e7
MOST_WORK = 3e10
MOST_TRAJECTORY_WORK = 3e11
STEP_WORK = 3e4
"""The products that could be formed in the time that any step takes."""
NEGLIGIBLE = 1e-22
LOG_RANGE = 660
"""A law is held between e^-LOG_RANGE and e^LOG_RANGE, which reaches chances of 10^-550."""


class Chain:
    """jumps[i, reach + d] is the chance of going from i to i + d unsatisfied clauses."""

    def __init__(self, question: Question) -> None:
        from scipy.stats import binom

        self.n, self.m, self.top, self.reach = n, m, top, reach = _extent(question)
        self.energy = np.arange(top + 1.0)
        self.initial = binom.pmf(self.energy, m, 1 / question.patterns)
        self.log_initial = binom.logpmf(self.energy, m, 1 / question.patterns)
        share, counts, energy = question.k / n, np.arange(reach), self.energy[1:, None]
        mended = np.asarray(binom.pmf(counts, energy - 1, share))
        broken = binom.pmf(counts, m - energy, share / (question.patterns - 1))
        self.jumps = np.zeros((top + 1, 2 * reach + 1))
        for others in counts:
            first = reach - 1 - others
            self.jumps[1:, first : first + reach] += mended[:, others, None] * broken
        # A jump beyond the last state that is kept is not made.
        self.jumps[self.energy[:, None] + np.arange(-reach, reach + 1) > top] = 0
        self.jumps[:, reach] += 1 - self.jumps.sum(axis=1)

    def stepper(self, floor: Callable[[Floats], float]) -> Callable[[Floats], Floats]:
        """One step of a law, less what starts at 0. Its tails below `floor(law)` are dropped."""
        reach = self.reach
        # arrivals[i, d] is the chance of coming to i from i + d - reach.
        padded = np.pad(self.jumps[1:], ((reach + 1, reach), (0, 0)))
        offsets = np.arange(2 * reach + 1)
        arrivals = padded[np.arange(self.top + 1)[:, None] + offsets, offsets[::-1]]
        source = np.zeros(len(padded))
        windows = sliding_window_view(source, 2 * reach + 1)

        def step(law: Floats) -> Floats:
            source[reach:-reach] = law
            after = np.zeros(len(law))
            if len(occupied := np.flatnonzero(law >= floor(law))):
                rows = slice(max(occupied[0] - reach, 0), occupied[-1] + reach + 1)
                after[rows] = np.einsum("ij,ij->i", arrivals[rows], windows[rows])
            return after

        return step

    def reduce(self) -> tuple[Floats, Floats]:
        """Remove the states from the top down.

        Returns the matrix [from, to] with `reach` empty states in front, as seen when the higher
        of the two was removed, and each state's chance of then going down.
        """
        reach = self.reach
        matrix = _as_matrix(np.vstack([np.zeros((reach, 2 * reach + 1)), self.jumps]), reach)
        descent = np.ones(self.top + 1)
        for i in range(self.top, 0, -1):
            lower = slice(i, i + reach)
            down = matrix[i + reach, lower]
            descent[i] = down.sum()
            matrix[lower, lower] += np.outer(matrix[lower, i + reach], down / descent[i])
        return matrix, descent


def _as_matrix(band: Floats, reach: int) -> Floats:
    """A square view of a band. Only entries within `reach` of the diagonal mean anything."""
    row, cell = band.strides
    return as_strided(band.ravel()[reach:], (len(band), len(band)), (row - cell, cell))


def _extent(question: Question) -> tuple[int, int, int, int]:
    """n, m, and the highest energy and longest jump that matter."""
    assert question.n is not None
    n, m = question.n, round(question.alpha * question.n)
    highest = m * max(1 / question.patterns, 0 if question.phi0 is None else question.phi0.max())
    if question.time is not None:
        highest = m  # the likeliest way to an energy may start far above it
    jump = max(highest, m / (question.patterns - 1)) * question.k / n
    reach = min(m + 1, int(jump + 9 * math.sqrt(jump)) + 12)
    return n, m, min(m, int(highest + 12 * math.sqrt(highest)) + 2 * reach), reach


def trajectory(question: Question) -> Columns:
    chain = Chain(question)
    reach, jumps = chain.reach, chain.jumps
    if question.u is not None:
        picked = chain.energy / chain.m
        jumps *= picked[:, None]
        jumps[:, reach] += 1 - picked
    arrive = chain.stepper(lambda law: NEGLIGIBLE * law.max())

    def step(law: Floats) -> Floats:
        after = arrive(law)
        after[0] = 0
        return after

    return stepped_trajectory(question, chain.m, chain.initial, chain.energy, step)


def tres(question: Question) -> float:
    """Finite on both sides of the threshold; NaN where it overflows."""
    chain = Chain(question)
    reach = chain.reach
    matrix, descent = chain.reduce()
    # First the steps from each state to any lower one, then those to 0.
    steps = np.concatenate([np.zeros(reach + 1), np.ones(chain.top)])
    for i in range(chain.top, 0, -1):
        steps[i + reach] /= descent[i]
        steps[i : i + reach] += matrix[i : i + reach, i + reach] * steps[i + reach]
    steps[: reach + 1] = 0
    for i in range(1, chain.top + 1):
        steps[i + reach] += matrix[i + reach, i : i + reach] @ steps[i : i + reach] / descent[i]
    return float(chain.initial @ steps[reach:]) / chain.m


def large_deviation(question: Question) -> Columns:
    """ln(chance of round(phi0 m) unsatisfied clauses) / n."""
    phi0, time = question.energies, question.time
    if time is None and question.alpha <= (question.patterns - 1) / question.k:
        return {"phi0": phi0, "value": phi0 * np.nan}
    chain = Chain(question)
    logs = _steady_logs(chain) if time is None else _logs_after(chain, round(time * chain.m))
    return {"phi0": phi0, "value": logs[np.rint(phi0 * chain.m).astype(np.intp)] / chain.n}


def _logs_after(chain: Chain, steps: int) -> Floats:
    """ln(chance) of each energy, where a solved run stays at 0."""
    smallest = math.exp(-LOG_RANGE)
    step = chain.stepper(lambda _: smallest)
    law = np.exp(chain.log_initial + LOG_RANGE)
    for _ in range(steps):
        solved, law = law[0], step(law)
        law[0] += solved
        law[law < smallest] = 0
    # What was dropped would still count just above the floor.
    return np.log(np.where(law * NEGLIGIBLE > smallest, law, 0)) - LOG_RANGE


def _steady_logs(chain: Chain) -> Floats:
    """ln(chance) of each energy at late times, if a solution is left at once."""
    reach = chain.reach
    chain.jumps[0, reach : reach + 2] = 0, 1
    matrix, descent = chain.reduce()
    logs = np.concatenate([np.full(reach, -np.inf), np.zeros(chain.top + 1)])
    for i in range(1, chain.top + 1):
        inflow = logs[i : i + reach] + np.log(matrix[i : i + reach, i + reach])
        logs[i + reach] = np.logaddexp.reduce(inflow) - np.log(descent[i])
    return np.asarray(logs[reach:] - np.logaddexp.reduce(logs))


def _trajectory_work(question: Question, m: int, reach: int) -> float:
    """Roughly the products to form: steps until the law settles, times its occupied band."""
    settling = 20 if question.u is not None else 20 / question.patterns
    occupied = 20 * math.sqrt(m / question.patterns)
    return float(m * min(question.times.max(), settling) * occupied * 2 * reach)


def _obstacle(quantity: str, question: Question) -> str | None:
    n, m, top, reach = _extent(question)
    if n < question.k or m < 1:
        return f"needs n >= k and at least one clause, and here n = {n} and m = {m}"
    if top * reach * 2 > MOST_CELLS or top * reach**2 > MOST_WORK:
        return f"would need {top} states with jumps of up to {reach} (lower n, alpha or phi0)"
    if quantity == "trajectory" and _trajectory_work(question, m, reach) > MOST_TRAJECTORY_WORK:
        return f"would take too long over {m} clauses (lower n or the last time)"
    if question.time and m * question.time * (top * 2 * reach + STEP_WORK) > MOST_TRAJECTORY_WORK:
        return f"would take too long over {m} clauses (lower n or the time)"
    return None


METHOD = Method(
    "chain",
    {"trajectory": trajectory, "tres": tres, "large-deviation": large_deviation},
    _obstacle,
    takes_n=True,
)
