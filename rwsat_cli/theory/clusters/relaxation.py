"""The series of phi0(u), by uniformisation of all trees together."""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from rwsat_cli.theory.clusters.dynamics import Generator, Process, generator
from rwsat_cli.theory.clusters.terms import terms_of_order
from rwsat_cli.theory.clusters.trees import Tree
from rwsat_cli.theory.question import Floats

if TYPE_CHECKING:
    from scipy.sparse import csr_array

GRID_POINTS = 1200
Entries = tuple[Floats, NDArray[np.intp], NDArray[np.intp]]
"""Values, rows and columns of a sparse matrix."""


@lru_cache(maxsize=16)
def excess_curves(process: Process, order: int, horizon: float) -> tuple[Floats, Floats]:
    """A grid of u up to `horizon`, and on it the coefficients of alpha to alpha^order in phi0."""
    from scipy.special import gammaln, xlogy

    # No tree has more clauses than this, so a Poisson clock of this rate can drive them all.
    clock = order + 1
    u = np.expm1(np.linspace(0, np.log1p(clock * horizon), GRID_POINTS)) / clock
    if order == 0:
        return u, np.zeros((len(u), 0))
    ticks = np.arange(int(clock * horizon + 9 * np.sqrt(clock * horizon)) + 20)
    change, initial, readout = _joint_process(process, order)
    excess, series = np.zeros(len(initial)), np.empty((len(ticks), order))
    # The energy is followed as its excess over initial * exp(-rate u), which lone clauses give.
    rate = process.lone_rate
    feed = change @ initial + rate * initial
    for tick in ticks:
        series[tick] = readout @ excess
        excess += (change @ excess + feed * (1 - rate / clock) ** tick) / clock
    mean = clock * u[:, None]
    return u, np.exp(xlogy(ticks, mean) - mean - gammaln(ticks + 1)) @ series


@lru_cache(maxsize=1)
def _joint_process(process: Process, order: int) -> tuple[csr_array, Floats, csr_array]:
    """Over the states of all trees: the backward generator, the energy, each order's weights."""
    from scipy.sparse import coo_array

    terms = [terms_of_order(process, power) for power in range(1, order + 1)]
    generators: dict[Tree, Generator] = {}
    waiting = [tree for weights in terms for tree in weights]
    for tree in waiting:
        if tree not in generators:
            generators[tree] = generator(process, tree)
            waiting.extend(remnant.tree for remnant in generators[tree].remnants)
    energy = np.concatenate([moves.energy for moves in generators.values()])
    ends = np.cumsum([len(moves.energy) for moves in generators.values()])
    numbers = dict(zip(generators, np.split(np.arange(len(energy)), ends[:-1]), strict=True))

    def assemble(entries: list[Entries], height: int) -> csr_array:
        values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
        used = values != 0
        where = rows[used].astype(np.int32), columns[used].astype(np.int32)
        return coo_array((values[used], where), shape=(height, len(energy))).tocsr()

    changes: list[Entries] = []
    for tree, moves in generators.items():
        own, states = numbers[tree], np.arange(len(moves.energy))
        changes.append((-moves.leaving, own, own))
        changes += [
            (r, own, own[states ^ m]) for r, m in zip(moves.rates, moves.masks, strict=True)
        ]
        changes += [(rate, own, numbers[left][state]) for rate, left, state in moves.remnants]
    means: list[Entries] = [
        (np.full(len(own), weight / len(own)), np.full(len(own), row), own)
        for row, weights in enumerate(terms)
        for tree, weight in weights.items()
        for own in [numbers[tree]]
    ]
    return assemble(changes, len(energy)), energy, assemble(means, order)
