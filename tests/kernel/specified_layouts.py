"""How each layout picks its clauses, in plain Python: a generator that yields after each flip."""

from dataclasses import dataclass

from tests.kernel.specified_streams import Deck, Stream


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

    @property
    def k(self):
        return len(self.clauses[0])

    def is_unsatisfied(self, clause):
        return clause_type(self.clauses[clause], self.is_xor, self.values) == 0

    def unsatisfied(self):
        return list(filter(self.is_unsatisfied, range(len(self.clauses))))

    def flip(self, clause, position):
        self.values[abs(self.clauses[clause][position]) - 1] ^= True

    def flip_among(self, clauses):
        word = self.stream.word()
        clause = clauses[self.stream.scale(word >> 32, len(clauses))]
        self.flip(clause, self.stream.scale(word % 2**32, self.k))


def planes(run):
    while True:
        run.flip_among(run.unsatisfied())
        yield


def general(run):
    listed = run.unsatisfied()
    while True:
        run.flip_among(listed)
        unsatisfied = set(run.unsatisfied())
        for mended in sorted(set(listed) - unsatisfied):
            listed[listed.index(mended)] = listed[-1]
            listed.pop()
        listed += sorted(unsatisfied - set(listed))
        yield


def counts(run):
    deck, listed = Deck(run.stream, run.k), run.unsatisfied()
    while True:
        clause, position = deck.take(listed)
        if run.is_unsatisfied(clause):
            run.flip(clause, position)
            listed += sorted(set(run.unsatisfied()) - set(listed))
            yield


def probes(run):
    deck, hits = Deck(run.stream, run.k), 4
    while hits >= 4:
        hits = 0
        for clause, position in filter(None, deck.deal(len(run.clauses), 128)):
            if run.is_unsatisfied(clause):
                run.flip(clause, position)
                hits += 1
                yield
    yield from counts(run)


def watches(run):
    n, m = len(run.values), len(run.clauses)
    capacity = 9 * m // (5 * n) // 8 * 8 + 8
    deck, listed, rows = Deck(run.stream, run.k), [], [[] for _ in range(n + 1)]

    def watch(clause):
        true = [abs(literal) for literal in run.clauses[clause] if is_true(literal, run.values)]
        with_room = (rows[v] for v in true[-1:] + true if len(rows[v]) < capacity)
        next(with_room, listed).append(clause)

    for first in range(0, m, 128):
        batch = range(first, min(first + 128, m))
        for clause in sorted(batch, key=run.is_unsatisfied, reverse=True):
            watch(clause)
    while True:
        clause, position = deck.take(listed, capacity // 8)
        if run.is_unsatisfied(clause):
            run.flip(clause, position)
            variable = abs(run.clauses[clause][position])
            listed += rows[variable]
            rows[variable] = [clause]
            yield
        else:
            watch(clause)


LAYOUTS = {layout.__name__: layout for layout in (planes, watches, probes, counts, general)}
