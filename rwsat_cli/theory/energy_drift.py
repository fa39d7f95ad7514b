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
        return {"phi0": phi0, "value": while_walking(self.question, self.tres(), self._pi, phi0)}

    def generating(self) -> Columns:
        y = self.question.tilts
        g = while_walking(self.question, self.tres(), lambda y: self._tilted(y, 0 * y), y)
        return {"y": y, "value": g}

    def _slope(self, y: Floats) -> Floats:
        """dg / dy: alpha times the energy that the tilt y makes typical."""
        y = y + TINY
        drift = self.ratio - self._tilt_gained(y) / np.expm1(y)
        return drift / (self.question.k * (np.exp(-y) + self.fragility))

    def _tilt_gained(self, y: Floats) -> Floats:
        """y less its value at t = 0, along the characteristic of the equation for g.

        On it (e^y - 1) / (1 + fragility e^y) grows at the rate at which phi0 relaxes.
        """
        if self.question.time is None:
            return y
        x, fragility = np.exp(y), self.fragility
        elapsed = self.ratio * self.question.patterns * self.question.time
        left, spent = math.exp(-elapsed), -math.expm1(-elapsed)
        start = spent + x * (fragility + left)
        change = spent * np.expm1(y) * (1 + fragility * x) / start
        factor = x * (1 + fragility * (left + spent * x)) / start
        return np.where(change > -0.5, np.log1p(change), np.log(factor))

    def _pi(self, phi0: Floats) -> Floats:
        energy = self.question.alpha * phi0
        return self._tilted(where_reached(self._slope, energy, LOWEST_TILT, HIGHEST_TILT), energy)

    def _tilted(self, y: Floats, energy: Floats) -> Floats:
        """g(y) - energy * y."""
        from scipy.integrate import fixed_quad

        def excess(share: Floats) -> Floats:
            return np.asarray(self._slope(y[:, None] * share) - energy[:, None])

        return np.asarray(y * fixed_quad(excess, 0, 1, n=_NODES)[0])


def while_walking(
    question: Question, tres: float, curve: Callable[[Floats], Floats], points: Floats
) -> Floats:
    """pi or g at the question's time; NaN if the typical run has ended by then.

    Their equation does not stop at a solution, so later its likeliest paths would pass through one.
    """
    if question.time is None:
        ended = question.alpha <= (question.patterns - 1) / question.k
    else:
        ended = question.time > tres
    return points * np.nan if ended else in_batches(curve, points)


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
