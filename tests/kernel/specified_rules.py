"""The rules in plain Python, each drawing just the random numbers that the kernel's does.

A focused rule returns one of `step.variables`, or None for no flip. An unfocused one is given no
clause, and returns any variable or None. A rule without memory also needs its law in
master_equation.py.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate
from math import inf
from typing import NamedTuple


class Specified(NamedTuple):
    choose: Callable
    has_memory: bool
    is_focused: bool


SPECIFIED = {}


def specifies(name, has_memory=False, is_focused=True):
    return lambda choose: SPECIFIED.setdefault(name, Specified(choose, has_memory, is_focused))


@dataclass
class Step:
    run: object
    variables: list | None = None
    bits: int | None = None

    def any_of(self, variables):
        """At most once in a step."""
        return variables[self.run.stream.scale(self.bits, len(variables))]

    def chance(self, probability):
        return self.run.stream.unit() < probability

    def by_weight(self, weights):
        sums = list(accumulate(weights))
        point = self.run.stream.unit() * sums[-1]
        return self.variables[sum(total <= point for total in sums[:-1])]

    def lowest(self, score):
        least = min(map(score, self.variables))
        return [variable for variable in self.variables if score(variable) == least]

    def effect(self, variable):
        """The clauses that a flip breaks, and those that it makes."""
        before = set(self.run.unsatisfied())
        self.run.values[variable - 1] ^= True
        after = set(self.run.unsatisfied())
        self.run.values[variable - 1] ^= True
        return len(after - before), len(before - after)

    def breaks(self, variable):
        return self.effect(variable)[0]

    def energy_change(self, variable):
        breaks, makes = self.effect(variable)
        return breaks - makes

    def count_holding(self, *literals):
        """In an XOR clause the sign does not matter."""
        wanted = {*literals, *(-literal for literal in literals if self.run.is_xor)}
        return sum(not wanted.isdisjoint(clause) for clause in self.run.clauses)


@specifies("walk")
def walk(step):
    return step.any_of(step.variables)


@specifies("walksat")
def walksat(step, p):
    best = step.lowest(step.breaks)
    return step.any_of(step.variables if step.chance(p) and step.breaks(best[0]) else best)


@specifies("fms")
def fms(step, eta):
    variable = step.any_of(step.variables)
    rise = step.energy_change(variable)
    return variable if rise <= 0 or step.chance(eta**rise) else None


@specifies("asat")
def asat(step, p):
    variable = step.any_of(step.variables)
    return variable if step.energy_change(variable) <= 0 or step.chance(p) else None


@specifies("probsat")
def probsat(step, cb):
    breaks = map(step.breaks, step.variables)
    return step.by_weight((0.9 + b) ** -cb if step.run.k <= 3 else cb**-b for b in breaks)


@specifies("low-degree")
def low_degree(step, p):
    best = step.lowest(lambda v: step.count_holding(v, -v))
    return step.any_of(step.variables if step.chance(p) else best)


@specifies("low-conflict")
def low_conflict(step, p):
    best = step.lowest(lambda v: step.count_holding(v if step.run.values[v - 1] else -v))
    return step.any_of(step.variables if step.chance(p) else best)


@specifies("g-walksat")
def g_walksat(step, q):
    best = step.lowest(lambda v: step.count_holding(v, -v) - step.effect(v)[1])
    return step.any_of(step.variables if step.chance(q) else best)


@specifies("tabu", has_memory=True)
def tabu(step, tenure):
    flipped_at, now = step.run.memory, step.run.clock
    is_tabu = {v: now - flipped_at.get(v, -inf) <= tenure for v in step.variables}
    step.variables = [v for v in step.variables if not (is_tabu[v] and step.breaks(v))]
    variable = step.any_of(step.lowest(step.breaks)) if step.variables else None
    flipped_at[variable] = now
    return variable


@specifies("novelty+", has_memory=True)
def novelty_plus(step, p, wp):
    flipped_at = {v: step.run.memory.get(v, -1) for v in step.variables}
    if step.chance(wp):
        variable = step.any_of(step.variables)
    else:
        ranked = sorted(step.variables, key=lambda v: (step.energy_change(v), flipped_at[v]))
        is_latest = flipped_at[ranked[0]] == max(flipped_at.values()) >= 0
        variable = ranked[:2][-1] if step.chance(p) and is_latest else ranked[0]
    step.run.memory[variable] = step.run.clock
    return variable


def custom_weight(breaks, makes):
    """This and the next are the formulas of `driving.CUSTOM`."""
    return 0 if breaks == 3 else makes**2 / (1 + breaks) ** 2.5


def custom_accept(breaks, makes):
    return min(1, 1.5 / makes)


@specifies("custom")
def custom(step):
    weights = [custom_weight(*step.effect(v)) for v in step.variables]
    if not any(weights):
        return None
    variable = step.by_weight(weights)
    chance = custom_accept(*step.effect(variable))
    return variable if chance == 1 or step.chance(chance) else None


@specifies("trial-sweep", has_memory=True, is_focused=False)
def trial_sweep(step, p):
    memory = step.run.memory
    variable = memory["last"] = memory.get("last", 0) % len(step.run.values) + 1
    return variable if step.energy_change(variable) <= 0 or step.chance(p) else None
