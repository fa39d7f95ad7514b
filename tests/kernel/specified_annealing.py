"""Annealing in plain Python: slow, obvious, and equal to both layouts visit for visit."""

import math

from tests.kernel.specification import random_values
from tests.kernel.specified_streams import WORD, fold


def fresh_signs(clauses, key, seed, instance, run):
    """The clauses of that run, from those of its instance."""
    if run == 0:
        return clauses
    key, place, signed = fold(fold(fold(key ^ WORD, seed), instance), run), 0, []
    for clause in clauses:
        signed.append([])
        for literal in clause:
            is_negated = fold(key, place // 64 * 0x9E3779B97F4A7C15) >> place % 64 & 1
            signed[-1].append(-abs(literal) if is_negated else abs(literal))
            place += 1
    return signed


def count_unsatisfied(clauses, values):
    """Each clause is its literals, and whether it is an XOR."""
    counts = (
        (sum(values[abs(literal) - 1] == (literal > 0) for literal in literals), is_xor)
        for literals, is_xor in clauses
    )
    return sum((count % 2 if is_xor else count) == 0 for count, is_xor in counts)


def draw_levels(stream, temperature, n):
    """How far each visit of a sweep may climb: l or more with probability exp(-l / T)."""
    chance = math.exp(-1 / temperature) if temperature else 0
    levels, variable = [0] * n, 0
    while True:
        unit = 1 - stream.unit()
        if chance == 0:
            return levels
        variable += int(math.log(unit) / math.log1p(-chance)) if chance < 1 else 0
        if variable >= n:
            return levels
        levels[variable] = 1 + int(-temperature * math.log(1 - stream.unit()))
        variable += 1


def anneal(clauses, n, stream, *, cutoff, restart, params):
    """The energy at the start and after each sweep, the lowest met, and the last assignment."""
    first, final = params
    schedule = min(restart or cutoff, cutoff) // n
    rows = [[one for one in clauses if v + 1 in map(abs, one[0])] for v in range(n)]
    values = random_values(stream, n)
    energies = [lowest := count_unsatisfied(clauses, values)]
    for made in range(cutoff // n):
        if lowest and made and made % schedule == 0:
            values = random_values(stream, n)
            lowest = min(lowest, count_unsatisfied(clauses, values))
        if lowest == 0:
            break
        temperature = first + (final - first) * ((made % schedule + 1) / schedule)
        for variable, level in enumerate(draw_levels(stream, temperature, n)):
            before = count_unsatisfied(rows[variable], values)
            values[variable] ^= True
            if count_unsatisfied(rows[variable], values) - before > level:
                values[variable] ^= True
        energies.append(count_unsatisfied(clauses, values))
        lowest = min(lowest, energies[-1])
    return energies, lowest, values
