"""What the walk is timed on. Cutoffs are set so that each program works for a second or more."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Work:
    formulas: int
    runs: int
    cutoff: float  # flips


@dataclass(frozen=True)
class Case:
    group: str
    n: int
    alpha: float
    ours: Work
    peers: Work  # on the first of the same formulas
    k: int = 3
    model: str = "sat"
    rule: str = "walk"
    command: str = "simulate"
    simd: str = ""

    @property
    def m(self) -> int:
        return round(self.alpha * self.n)

    @property
    def label(self) -> str:
        return f"{self.simd} {self.k}-{self.model.upper()} n={self.n} alpha={self.alpha:g}".strip()


def on_one_formula(
    group: str, n: int, alpha: float, ours: float, peers: float, runs: int = 16
) -> Case:
    """`ours` and `peers` are the flips of all runs together."""
    return Case(group, n, alpha, Work(1, runs, ours / runs), Work(1, runs, peers / runs))


def escape(n: int, formulas: int, peer_runs: int) -> Case:
    cutoff = 1000 * 3.5 * n
    ours, peers = Work(formulas, 1, cutoff), Work(8, peer_runs, cutoff)
    return Case("escape", n, 3.5, ours, peers, command="escape")


MANY_RUNS = [
    on_one_formula("many runs", 30, 8, 4e8, 1e7),
    on_one_formula("many runs", 100, 5, 3e8, 1e7),
    on_one_formula("many runs", 250, 4.5, 1.5e8, 1e7),
    on_one_formula("many runs", 350, 4, 1e8, 1e7),
    on_one_formula("many runs", 450, 4, 1e8, 1e7),
    on_one_formula("many runs", 500, 4, 1e8, 1e7),
    on_one_formula("many runs", 750, 4, 1e8, 1e7),
    on_one_formula("many runs", 3000, 4, 1e8, 8e6),
    on_one_formula("many runs", 10**4, 4, 8e7, 6e6),
    on_one_formula("many runs", 10**5, 4, 4e7, 4e6),
    on_one_formula("many runs", 10**6, 4, 3.2e7, 4e6),
]

CASES = [
    *MANY_RUNS,
    escape(50, 200_000, 800),
    escape(150, 1500, 16),
    escape(300, 200, 2),
    Case("plateau", 10**4, 4, Work(40, 1, 2e6), Work(4, 1, 2e6), command="plateau"),
    Case("tres", 10**4, 2, Work(1000, 1, 2e6), Work(1000, 1, 2e6), command="tres"),
    on_one_formula("one run", 100, 5, 4e7, 1e7, runs=1),
    on_one_formula("one run", 280, 4.5, 4e7, 1e7, runs=1),
    on_one_formula("one run", 390, 4.5, 4e7, 1e7, runs=1),
    on_one_formula("one run", 400, 4.5, 6e7, 1e7, runs=1),
    on_one_formula("one run", 10**4, 4, 6e7, 5e6, runs=1),
    on_one_formula("one run", 10**6, 4, 1.6e7, 2e6, runs=1),
    replace(on_one_formula("other k", 1000, 2, 2e8, 1e7), k=2),
    replace(on_one_formula("other k", 1000, 8, 3e7, 5e6), k=4),
    replace(on_one_formula("other k", 1000, 15, 1.6e7, 3e6), k=5),
    replace(on_one_formula("other k", 1000, 50, 4e6, 1.5e6), k=7),
    replace(on_one_formula("xor", 800, 0.625, 3e8, 1e7), model="xor"),
    replace(on_one_formula("xor", 64_000, 0.625, 8e7, 1e7), model="xor"),
    replace(on_one_formula("xor", 10**4, 4, 8e7, 1e7), model="xor"),
    replace(on_one_formula("portable", 100, 5, 6e7, 1e7), simd="portable"),
    replace(on_one_formula("portable", 10**4, 4, 6e7, 6e6), simd="portable"),
    replace(on_one_formula("walksat", 250, 5, 2e7, 6e6), rule="walksat"),
    replace(on_one_formula("walksat", 10**5, 4.3, 6e6, 3e6), rule="walksat"),
]
