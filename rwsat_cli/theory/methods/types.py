"""The Markovian approximation on clause types: the numbers of clauses with j true literals."""

import math
from fractions import Fraction
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from rwsat_cli.theory.clocks import clock_columns
from rwsat_cli.theory.energy_drift import TINY, while_walking
from rwsat_cli.theory.methods import markov
from rwsat_cli.theory.question import Columns, Floats, Method, Question
from rwsat_cli.theory.roots import where_reached

LOWEST_TILT, HIGHEST_TILT = -32.0, 55.0
HIGHEST_ORDER = 100
_NODES, _LARGEST_S = 200, 6.7


class Equivalent(NamedTuple):
    """The SAT ensemble with the same equations, whose g is `scale` times the one wanted.

    An XOR clause has two types and changes type at every flip, like a clause of 1-SAT.
    """

    k: int
    alpha: float
    scale: int


def _equivalent(question: Question) -> Equivalent:
    scale = question.k if question.model == "xor" else 1
    return Equivalent(question.k // scale, max(question.alpha * scale, TINY), scale)


def tres(question: Question) -> float:
    if markov.drift(question).ratio >= 1:
        return math.nan
    k, alpha, _ = _equivalent(question)
    tanh = math.expm1(-math.log1p(-alpha * k / 2**k) / k)
    return math.atanh(tanh) / alpha if tanh < 1 else math.nan


def _fractions(question: Question, t: Floats) -> Floats:
    """[time, j]. They stand still once the formula is solved."""
    k, alpha, _ = _equivalent(question)
    end = tres(question)
    tanh = np.tanh(alpha * np.fmin(t, end))[:, None]
    shifts = tanh ** np.arange(k + 1) / (1 + tanh) ** k
    shifts[:, :1] = np.expm1(-k * np.log1p(tanh))
    fractions = np.array([math.comb(k, j) for j in range(k + 1)]) * (0.5**k + shifts / (alpha * k))
    fractions[t >= end, 0] = 0
    return np.asarray(np.maximum(fractions, 0))


def trajectory(question: Question) -> Columns:
    clocks = clock_columns(question, lambda t: _fractions(question, t)[:, 0])
    return clocks | {"value": _fractions(question, clocks["t"])[:, 0]}


def clause_types(question: Question) -> Columns:
    clocks = clock_columns(question, lambda t: _fractions(question, t)[:, 0])
    fractions = _fractions(question, clocks["t"])
    times, kinds = fractions.shape
    columns = {name: np.repeat(column, kinds) for name, column in clocks.items()}
    return columns | {"j": np.tile(np.arange(kinds), times), "value": fractions.ravel()}


def zeta(question: Question) -> float:
    if markov.drift(question).ratio <= 1:
        return 0.0
    return max(0.0, -float(_pi(question, np.zeros(1))[0]))


def large_deviation(question: Question) -> Columns:
    phi0 = question.energies
    pi = while_walking(question, tres(question), partial(_pi, question), phi0)
    return {"phi0": phi0, "value": pi}


def generating(question: Question) -> Columns:
    y = question.tilts
    g = while_walking(question, tres(question), partial(_g, question), y)
    return {"y": y, "value": g / _equivalent(question).scale}


def _pi(question: Question, phi0: Floats) -> Floats:
    """The minimum over y of g(y) - alpha phi0 y."""
    k, alpha, scale = _equivalent(question)
    weights, _, power, upper, lower, lower_gap = _integrand_parts(k, alpha, question.time)

    def slope(y: Floats) -> Floats:
        x = np.exp(y)
        product = (1 - upper + x[..., None] * upper) * (lower_gap + x[..., None] * lower)
        return np.asarray(x * (alpha / (2**k - 1 + x) - (power / product) @ weights / 2))

    y = where_reached(slope, alpha * phi0, LOWEST_TILT, HIGHEST_TILT)
    return np.asarray((_g(question, y) - alpha * phi0 * y) / scale)


def _g(question: Question, y: Floats) -> Floats:
    """That of the equivalent ensemble. With w = e^y - 1 and p = (1 + q) / 2,

    g = alpha ln(1 + w / 2^k) + integral of dq / 2q ln[(1 + w p^(k-1) (1 - p)) / (1 + w p^k)],

    where q goes from exp(-2 alpha t) to 1.
    """
    k, alpha, _ = _equivalent(question)
    weights, q, power, upper, lower, lower_gap = _integrand_parts(k, alpha, question.time)
    w = np.expm1(y)[:, None]
    denominator = lower_gap + np.exp(y)[:, None] * lower
    change = -w * power * q / denominator
    logs = np.where(change > -0.5, np.log1p(change), np.log((1 + w * upper) / denominator))
    return np.asarray(alpha * np.log1p(w[:, 0] / 2**k) + logs @ (weights / (2 * q)))


def _integrand_parts(k: int, alpha: float, time: float | None) -> tuple[Floats, ...]:
    """Weights, q, p^(k-1), p^(k-1) (1 - p), p^k and 1 - p^k, crowded towards the pole at q = 1."""
    span = 1.0 if time is None else -math.expm1(-2 * alpha * time)
    gap, weights = (span * part for part in _crowded_nodes())
    log_p = np.log1p(-gap / 2)
    power = np.exp((k - 1) * log_p)
    return weights, 1 - gap, power, power * gap / 2, np.exp(k * log_p), -np.expm1(k * log_p)


@cache
def _crowded_nodes() -> tuple[Floats, Floats]:
    """Gauss's rule in s, where 1 - q = exp(-s^2) and the integrand is smooth at every tilt."""
    from scipy.special import roots_legendre

    nodes, weights = roots_legendre(_NODES)
    s = _LARGEST_S * (1 + nodes) / 2
    gap = np.exp(-(s**2))
    return gap, weights * gap * s * _LARGEST_S


def g_coefficients(question: Question) -> Floats:
    """Those of y^0 to y^order in g."""
    assert question.order is not None
    k, alpha, scale = _equivalent(question)
    per_alpha, constant = np.array(exact_g_coefficients(k, question.order), dtype=float).T
    return np.asarray((alpha * per_alpha + constant) / scale)


@cache
def exact_g_coefficients(k: int, order: int) -> list[tuple[Fraction, Fraction]]:
    """For k-SAT, the pairs (a, b) such that y^i has the coefficient a alpha + b."""
    # The logarithms are series in w whose terms are polynomials in q, with integer coefficients.
    factor = np.array([math.comb(k - 1, i) for i in range(k)], dtype=object)
    factor = np.convolve(factor, np.array([1, -1], dtype=object))
    upper = np.ones(1, dtype=object)
    common = math.lcm(*range(1, k * order + 1))
    in_w = []
    for j in range(1, order + 1):
        upper = np.convolve(upper, factor)
        area = sum((upper[i] - math.comb(k * j, i)) * (common // i) for i in range(1, k * j + 1))
        unit = Fraction((-1) ** (j + 1), j * 2 ** (k * j))
        in_w.append((unit, unit * Fraction(area, 2 * common)))

    # i! times the coefficient of y^i in w^j counts the maps of i things onto j.
    series, onto = [(Fraction(0), Fraction(0))], [1] + [0] * order
    for i in range(1, order + 1):
        onto = [0] + [j * (onto[j] + onto[j - 1]) for j in range(1, order + 1)]
        a, b = (
            Fraction(sum(count * term for count, term in zip(onto[1:], part, strict=True)))
            for part in zip(*in_w, strict=True)
        )
        series.append((a / math.factorial(i), b / math.factorial(i)))
    return series


def g_series(question: Question) -> Columns:
    series = g_coefficients(question)
    return {"order": np.arange(1, len(series)), "value": series[1:]}


METHOD = Method(
    "types",
    {
        "trajectory": trajectory,
        "types": clause_types,
        "plateau": lambda question: markov.drift(question).plateau(),
        "tres": tres,
        "g-series": g_series,
        "zeta": zeta,
        "large-deviation": large_deviation,
        "generating": generating,
    },
    orders=lambda quantity, _: range(1, HIGHEST_ORDER + 1) if quantity == "g-series" else range(0),
    default_order=4,
)
