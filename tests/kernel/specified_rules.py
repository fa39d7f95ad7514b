"""The rules in plain Python, each drawing just the random numbers that the kernel's does.

A focused rule returns one of `step.variables`, or None for no flip. An unfocused one is given no
clause, and returns any variable or None. A rule without memory also needs its law in
master_equation.py.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate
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
    sums = list(accumulate((0.9 + b) ** -cb if step.run.k <= 3 else cb**-b for b in breaks))
    point = step.run.stream.unit() * sums[-1]
    return step.variables[sum(total <= point for total in sums[:-1])]


@specifies("low-degree")
def low_degree(step, p):
    best = step.lowest(lambda v: step.count_holding(v, -v))
    return step.any_of(step.variables if step.chance(p) else best)


@specifies("low-conflict")
def low_conflict(step, p):
    best = step.lowest(lambda v: step.count_holding(v if step.run.values[v - 1] else -v))
    return step.any_of(step.variables if step.chance(p) else best)


@specifies("trial-tabu", has_memory=True)
def trial_tabu(step, p, tenure):
    flipped_at, now = step.run.memory, step.run.clock
    rested = [v for v in step.variables if v not in flipped_at or now - flipped_at[v] > tenure]
    variable = step.any_of(step.variables) if step.chance(p) else next(iter(rested), None)
    flipped_at[variable] = now
    return variable


@specifies("trial-sweep", has_memory=True, is_focused=False)
def trial_sweep(step, p):
    memory = step.run.memory
    variable = memory["last"] = memory.get("last", 0) % len(step.run.values) + 1
    return variable if step.energy_change(variable) <= 0 or step.chance(p) else None
