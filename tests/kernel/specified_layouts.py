"""How each layout picks its clauses, in plain Python: a generator that yields after each step."""

from dataclasses import dataclass, field

from tests.kernel.specified_rules import SPECIFIED, Step
from tests.kernel.specified_streams import PickQueue, Stream


def is_true(literal, values):
    return values[abs(literal) - 1] == (literal > 0)


def clause_type(clause, is_xor, values):
    count = sum(is_true(literal, values) for literal in clause)
    return count % 2 if is_xor else count


@dataclass
class Run:
    clauses: list
    is_xor: bool
    values: list
    stream: Stream
    rule: str = "walk"
    params: tuple = ()
    clock: int = 0
    memory: dict = field(default_factory=dict)

    @property
    def k(self):
        return len(self.clauses[0])

    def is_unsatisfied(self, clause):
        return clause_type(self.clauses[clause], self.is_xor, self.values) == 0

    def unsatisfied(self):
        return list(filter(self.is_unsatisfied, range(len(self.clauses))))

    def flip(self, clause, position):
        self.values[abs(self.clauses[clause][position]) - 1] ^= True

    def step_among(self, clauses):
        rule, step = SPECIFIED[self.rule], Step(self)
        if rule.is_focused:
            word = self.stream.word()
            clause = self.clauses[clauses[self.stream.scale(word >> 32, len(clauses))]]
            step = Step(self, [abs(literal) for literal in clause], word % 2**32)
        if variable := rule.choose(step, *self.params):
            self.values[variable - 1] ^= True
        self.clock += 1


def planes(run):
    while True:
        run.step_among(run.unsatisfied())
        yield


def general(run):
    listed = run.unsatisfied()
    while True:
        run.step_among(listed)
        unsatisfied = set(run.unsatisfied())
        for mended in sorted(set(listed) - unsatisfied):
            listed[listed.index(mended)] = listed[-1]
            listed.pop()
        listed += sorted(unsatisfied - set(listed))
        yield


def counts(run):
    queue, listed = PickQueue(run.stream, run.k), run.unsatisfied()
    while True:
        clause, position = queue.take(listed)
        if run.is_unsatisfied(clause):
            run.flip(clause, position)
            listed += sorted(set(run.unsatisfied()) - set(listed))
            yield


def probes(run):
    queue, hits = PickQueue(run.stream, run.k), 4
    while hits >= 4:
        hits = 0
        for clause, position in filter(None, queue.refill(len(run.clauses), 128)):
            if run.is_unsatisfied(clause):
                run.flip(clause, position)
                hits += 1
                yield
    yield from counts(run)


def watches(run):
    n, m = len(run.values), len(run.clauses)
    capacity = 9 * m // (5 * n) // 8 * 8 + 8
    queue, listed, rows = PickQueue(run.stream, run.k), [], [[] for _ in range(n + 1)]

    def watch(clause):
        true = [abs(literal) for literal in run.clauses[clause] if is_true(literal, run.values)]
        with_room = (rows[v] for v in true[-1:] + true if len(rows[v]) < capacity)
        next(with_room, listed).append(clause)

    for first in range(0, m, 128):
        batch = range(first, min(first + 128, m))
        for clause in sorted(batch, key=run.is_unsatisfied, reverse=True):
            watch(clause)
    while True:
        clause, position = queue.take(listed, capacity // 8)
        if run.is_unsatisfied(clause):
            run.flip(clause, position)
            variable = abs(run.clauses[clause][position])
            listed += rows[variable]
            rows[variable] = [clause]
            yield
        else:
            watch(clause)


LAYOUTS = {layout.__name__: layout for layout in (planes, watches, probes, counts, general)}
LAYOUTS["pairs"] = general
