"""A walk whose only memory is its energy: the closed forms behind `markov` and `large-k`."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rwsat_cli.theory.batches import in_batches
from rwsat_cli.theory.question import Columns, Floats, Question
from rwsat_cli.theory.roots import where_reached

TINY = 1e-100
"""Stands in for 0 in ratios such as expm1(x) / x, which then take their limit."""
LOWEST_TILT, HIGHEST_TILT = -45.0, 70.0
"""Beyond these the integrand of pi is below rounding."""
_NODES = 100


@dataclass(frozen=True)
class EnergyDrift:
    """d phi0 / dt = ratio - 1 - ratio * patterns * phi0, with ratio = alpha / threshold."""

    question: Question
    threshold: float
    fragility: float
    """The chance that a flip breaks a satisfied clause of its variable; 0 at large k."""

    @property
    def ratio(self) -> float:
        return max(self.question.alpha / self.threshold, TINY)

    def plateau(self) -> float:
        return max(self.ratio - 1, 0) / self.ratio / self.question.patterns

    def tres(self) -> float:
        if self.ratio >= 1:
            return math.nan
        return -math.log1p(-self.ratio) / self.ratio / self.question.patterns

    def trajectory(self) -> Columns:
        ratio, patterns, times = self.ratio, self.question.patterns, self.question.times
        if self.question.u is None:
            scaled = 1 + np.expm1(-ratio * patterns * times) / ratio
            return {"t": times, "value": np.maximum(scaled, 0) / patterns}
        # In u the equation is logistic. Its solution is written with decaying exponentials only.
        decay = max(abs(ratio - 1), TINY)
        spent = -np.expm1(-decay * times) / decay
        if ratio > 1:
            value, t = 1 / (1 + spent), decay * times + np.log1p(spent)
        else:
            value, t = np.exp(-decay * times) / (1 + ratio * spent), np.log1p(ratio * spent)
        return {"u": times, "t": t / ratio / patterns, "value": value / patterns}

    def zeta(self) -> float:
        return 0.0 if self.ratio <= 1 else -float(self._pi(np.zeros(1))[0])

    def large_deviation(self) -> Columns:
        phi0 = self.question.energies
        pi = in_batches(self._pi, phi0) if self.ratio > 1 else phi0 * np.nan
        return {"phi0": phi0, "value": pi}

    def _slope(self, y: Floats) -> Floats:
        """g'(y) on the plateau: alpha times the energy that the tilt y makes typical."""
        y = y + TINY
        return (self.ratio - y / np.expm1(y)) / (self.question.k * (np.exp(-y) + self.fragility))

    def _pi(self, phi0: Floats) -> Floats:
        from scipy.integrate import fixed_quad

        energy = self.question.alpha * phi0
        tilt = where_reached(self._slope, energy, LOWEST_TILT, HIGHEST_TILT)

        def excess(share: Floats) -> Floats:
            return np.asarray(self._slope(tilt[:, None] * share) - energy[:, None])

        return np.asarray(tilt * fixed_quad(excess, 0, 1, n=_NODES)[0])


def drift_quantities(
    drift: Callable[[Question], EnergyDrift],
) -> dict[str, Callable[[Question], float | Columns]]:
    """The quantities that every method of this family gives."""
    return {
        "threshold": lambda question: drift(question).threshold,
        "trajectory": lambda question: drift(question).trajectory(),
        "plateau": lambda question: drift(question).plateau(),
        "tres": lambda question: drift(question).tres(),
        "zeta": lambda question: drift(question).zeta(),
    }
