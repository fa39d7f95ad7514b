"""The walker's interface: feeding, checkpoints, refusals."""

import numpy as np
import pytest

from rwsat_cli._kernel import LAYOUTS, Ensemble, Walker
from tests.kernel.driving import assert_same_results, clauses_of, formula_of, run_all

HARD = Ensemble("sat", 3, 60, 400)


def test_advance_returns_from_an_endless_run():
    walker = Walker(HARD, seed=0, cutoff=2**62)
    walker.feed([0, 1], [0, 0])
    assert len(walker.advance()["run"]) == 0
    assert walker.pending == 2
    assert walker.flips > 0


@pytest.mark.parametrize("layout", LAYOUTS)
def test_feeding_one_at_a_time_gives_the_same_runs(layout):
    ensemble = Ensemble("xor", 3, 40, 20) if layout == "probes" else Ensemble("sat", 3, 40, 140)
    expected = run_all(ensemble, instances=30, cutoff=10**4, layout=layout)["flips"]
    walker, flips = Walker(ensemble, seed=0, cutoff=10**4, layout=layout), {}
    waiting = list(range(30))
    while waiting or walker.pending:
        if waiting:
            walker.feed([waiting.pop()], [0])
        ended = walker.advance()
        flips.update(zip(ended["instance"], ended["flips"], strict=True))
    assert [flips[instance] for instance in range(30)] == expected.tolist()
    assert walker.flips == expected.sum()


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_checkpoint_ends_only_the_runs_that_are_not_worth_continuing(layout):
    asked = []

    def is_odd(instance):
        asked.append(instance)
        return instance % 2 == 1

    hard = Ensemble("xor", 3, 60, 400) if layout == "probes" else HARD
    common = {"instances": 12, "cutoff": 900, "sample_at": [900], "layout": layout}
    results = run_all(hard, **common, checkpoint=300, worth_continuing=is_odd)
    assert results["flips"].tolist() == [300, 900] * 6
    assert sorted(asked) == list(range(12))
    unchecked = run_all(hard, **common)
    assert_same_results(*({name: r[name][1::2] for name in r} for r in (results, unchecked)))


def test_an_error_at_the_checkpoint_is_raised_and_no_run_is_returned():
    walker = Walker(HARD, seed=0, cutoff=900, checkpoint=3, worth_continuing=lambda _: 1 / 0)
    walker.feed([0], [0])
    with pytest.raises(ZeroDivisionError):  # noqa: PT012
        while walker.pending:
            assert len(walker.advance()["run"]) == 0


def test_the_all_clause_process_counts_flips_apart_from_steps():
    results = run_all(HARD, runs=50, cutoff=100, all_clauses=True, sample_at=[0, 100])
    assert results["sample_flips"][:, 0].max() == 0
    np.testing.assert_array_equal(results["sample_flips"][:, 1], results["flips"])
    assert results["flips"].mean() == pytest.approx(100 / 8, rel=0.25)


def test_a_formula_without_clauses_is_solved_at_once():
    results = run_all(formula_of([], n=3), cutoff=10, keep_assignment=True)
    assert (results["flips"].tolist(), results["solved"].tolist()) == ([0], [True])
    assert results["assignment"].shape == (1, 3)


def test_a_very_long_clause_is_counted_right():
    formula = formula_of([list(range(1, 1001)), *([-v] for v in range(1, 1000))])
    results = run_all(formula, cutoff=10**8, keep_assignment=True)
    assert np.flatnonzero(results["assignment"][0]).tolist() == [999]


def test_memory_grows_with_the_formulas_in_use():
    walker = Walker(Ensemble("sat", 3, 250, 1000), seed=0, cutoff=1)
    assert 12 * 1000 < walker.memory(1, 1) < walker.memory(1, 4) < walker.memory(4, 4)


def test_a_large_formula_is_walked_by_one_run_at_a_time():
    walker = Walker(Ensemble("sat", 3, 10**6, 4 * 10**6), seed=0, cutoff=1)
    assert 12 * 4 * 10**6 < walker.memory(1, 1) == walker.memory(4, 4)


@pytest.mark.parametrize(
    ("m", "of_ensemble", "of_file"),
    [(1280, "planes", "planes"), (1792, "watches", "planes"), (1796, "watches", "watches")],
)
def test_planes_serve_one_formula_up_to_a_larger_size(m, of_ensemble, of_file):
    ensemble = Ensemble("sat", 3, m // 4, m)
    assert Walker(ensemble, seed=0, cutoff=1).layout == of_ensemble
    assert Walker(ensemble.formula(0, 0), seed=0, cutoff=1).layout == of_file


def test_only_evenly_spread_formulas_are_watched():
    clauses = clauses_of(Ensemble("sat", 3, 2000, 8000).formula(0, 0))
    with_hub = [[2001, *clause[1:]] for clause in clauses[:800]] + clauses[800:]
    with_gap = [*clauses, [1, 2, 10**8]]
    layouts = [
        Walker(formula_of(c), seed=0, cutoff=1).layout for c in (clauses, with_hub, with_gap)
    ]
    assert layouts == ["watches", "counts", "counts"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"rule": "gsat"}, "rule must be one of walk"),
        ({"rule": "fms", "rule_param": 2}, "eta"),
        ({"rule": "probsat"}, "cb"),
        ({"rule_param": float("nan")}, "finite"),
        ({"restart": -1}, "negative"),
        ({"sample_at": [5, 2]}, "sample_at"),
        ({"sample_at": [11]}, "sample_at"),
        ({"window_start": 10}, "window"),
        ({"population": 5, "window_start": 0}, "splitting"),
        ({"layout": "spiral"}, "not one of"),
        ({"layout": "planes", "rule": "walksat"}, "cannot run"),
        ({"lanes": 0}, "lanes"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(ValueError, match=message):
        Walker(HARD, seed=0, cutoff=10, **settings)


def test_an_empty_clause_is_refused():
    with pytest.raises(ValueError, match="empty clause"):
        Walker(formula_of([[1], []]), seed=0, cutoff=10)


def test_an_unknown_variant_is_refused(monkeypatch):
    monkeypatch.setenv("RWSAT_SIMD", "mmx")
    with pytest.raises(ValueError, match="RWSAT_SIMD is 'mmx'"):
        Walker(HARD, seed=0, cutoff=10)
