"""The kernel in plain Python: slow, obvious, and equal to it flip for flip."""

from tests.kernel.specified_layouts import LAYOUTS, Run
from tests.kernel.specified_streams import Stream, fold


def ensemble_key(model, k, n, m):
    return fold(fold(fold(fold(0, int(model == "xor")), k), n), m)


def random_clauses(model, k, n, m, seed, instance):
    stream = Stream(ensemble_key(model, k, n, m), seed, instance)
    clauses = []
    for _ in range(m):
        clause = {}
        while len(clause) < k:
            variable, is_negated = divmod(stream.scale(stream.word() >> 32, 2 * n), 2)
            clause.setdefault(variable + 1, -1 if is_negated else 1)
        clauses.append([variable * sign for variable, sign in clause.items()])
    return clauses


def random_values(stream, n):
    bits = Stream(stream.word(), 0, 0)
    words = [bits.word() for _ in range(0, n, 64)]
    return [bool(words[v // 64] >> (v % 8 * 8 + v % 64 // 8) & 1) for v in range(n)]


def walk(model, k, n, m, seed, instance, run, *, cutoff, restart, layout):
    """The energy after each flip, from 0, and the last assignment. Everything is recounted."""
    clauses = random_clauses(model, k, n, m, seed, instance)
    stream = Stream(fold(ensemble_key(model, k, n, m), seed), instance, run)

    def start():
        state = Run(clauses, model == "xor", random_values(stream, n), stream)
        return state, LAYOUTS[layout](state)

    state, flips = start()
    energies = [len(state.unsatisfied())]
    for flip in range(cutoff):
        if energies[-1] and restart and flip and flip % restart == 0:
            state, flips = start()
        if not state.unsatisfied():
            break
        next(flips)
        energies.append(len(state.unsatisfied()))
    return energies, state.values
