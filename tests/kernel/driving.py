"""Short ways to call the kernel."""

import numpy as np

from rwsat_cli._kernel import LAYOUTS, Formula, Walker


def formula_of(clauses, is_xor=False, n=None):
    literals = [literal for clause in clauses for literal in clause]
    n = max(map(abs, literals), default=0) if n is None else n
    offsets = np.cumsum([0, *map(len, clauses)])
    return Formula(n, offsets, literals, np.broadcast_to(is_xor, len(clauses)))


def clauses_of(formula):
    offsets, literals, _ = formula.clauses()
    return [literals[offsets[c] : offsets[c + 1]].tolist() for c in range(formula.m)]


def run_all(source, *, instances=1, runs=1, seed=0, **settings):
    """The results of a whole grid of runs, in order. A histogram becomes a dict per run."""
    walker = Walker(source, seed=seed, **settings)
    walker.feed(*np.divmod(np.arange(instances * runs), runs))
    batches = []
    while walker.pending:
        batches.append(walker.advance())
    results = {name: np.concatenate([batch[name] for batch in batches]) for name in batches[0]}
    if "hist_size" in results:
        pairs = np.column_stack([results.pop("hist_unsat"), results.pop("hist_count")])
        parts = np.split(pairs, np.cumsum(results.pop("hist_size"))[:-1])
        results["histogram"] = np.array([dict(part.tolist()) for part in parts])
    order = np.lexsort((results["run"], results["instance"]))
    return {name: column[order] for name, column in results.items()}


def assert_same_results(first, second):
    assert first.keys() == second.keys()
    for name in first:
        np.testing.assert_array_equal(first[name], second[name], err_msg=name)


def assert_mean_near(samples, expected, expected_se=0.0):
    error = np.hypot(np.std(samples, ddof=1) / np.sqrt(len(samples)), expected_se)
    assert abs(np.mean(samples) - expected) <= 4 * error, (np.mean(samples), expected, error)


TRACKING_LAYOUTS = ("planes", "counts", "general")  # they know the energy after every flip


def layouts_for(model):
    return [name for name in LAYOUTS if name != {"sat": "probes", "xor": "watches"}[model]]
