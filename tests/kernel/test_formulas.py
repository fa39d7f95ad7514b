"""Random formulas, the removal of repeated literals, and the DIMACS scanner."""

import itertools
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from rwsat_cli._kernel import (
    ENSEMBLES,
    TRIAL_ENSEMBLES,
    DimacsError,
    Ensemble,
    Formula,
    scan_dimacs,
)
from tests.kernel import specification, specified_layouts
from tests.kernel.driving import ASSIGNMENT, clauses_of, formula_of, run_all
from tests.kernel.known_runs import FORMULAS

SEEDED = settings(derandomize=True, deadline=None, max_examples=300)
ANY_CLAUSES = st.lists(
    st.tuples(st.lists(st.integers(-5, 5).filter(bool), max_size=12), st.booleans()), max_size=6
)


@pytest.mark.parametrize(
    "point", [("sat", 3, 50, 99), ("xor", 4, 4, 20), ("sat", 32, 32, 3), ("sat", 1, 10**9, 200)]
)
def test_formulas_match_the_specification(point):
    expected = specification.random_clauses(*point, 2**63 - 1, 7)
    assert clauses_of(Ensemble(*point).formula(2**63 - 1, 7)) == expected


def test_formulas_are_the_same_in_every_release():
    assert clauses_of(Ensemble("sat", 3, 100, 2).formula(0, 0)) == [[-71, -70, -20], [-94, 87, -79]]
    assert clauses_of(Ensemble("xor", 2, 9, 3).formula(5, 4)) == [[-9, 8], [-5, -7], [-6, 8]]


def test_every_ensemble_has_known_formulas():
    assert {model for model, *_ in FORMULAS.values()} == set(ENSEMBLES)


@pytest.mark.parametrize("name", FORMULAS)
def test_a_pickled_ensemble_gives_the_same_formulas(name):
    ensemble = Ensemble(*FORMULAS[name])
    copy = pickle.loads(pickle.dumps(ensemble))
    assert clauses_of(copy.formula(1, 2)) == clauses_of(ensemble.formula(1, 2))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("nae", 3, 9, 9), "'nae' is not one of sat, xor"),
        (("sat", 3, 9, 9, [0.5]), "takes the parameters"),
        (("sat", 4, 3, 9), "k must be"),
    ],
)
def test_a_bad_ensemble_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        Ensemble(*arguments)


@pytest.mark.skipif(not TRIAL_ENSEMBLES, reason="only the checked build has the trials")
def test_an_ensemble_has_parameters_and_refusals_of_its_own():
    assert TRIAL_ENSEMBLES["trial-skewed"] == ("negated",)
    ensembles = [Ensemble("trial-skewed", 3, 50, 200, [negated]) for negated in (0, 1, -0.0)]
    positive, negative, same = (
        pickle.loads(pickle.dumps(ensemble)).formula(0, 0).clauses()[1] for ensemble in ensembles
    )
    assert negative.max() < 0 < positive.min()
    assert (positive == same).all()
    assert (positive != -negative).any(), "the parameters are part of the key"
    results = run_all(ensembles[0], cutoff=10**4, observers=ASSIGNMENT)
    assert results["assignment"][0][positive - 1].reshape(-1, 3).any(axis=1).all()
    for k, negated, message in [(1, 0.5, "at least 2"), (3, 1.5, "negated of trial-skewed")]:
        with pytest.raises(ValueError, match=message):
            Ensemble("trial-skewed", k, 50, 200, [negated])


def test_clauses_are_uniform():
    literals = Ensemble("sat", 3, 5, 100_000).formula(0, 0).clauses()[1].reshape(-1, 3)
    distinct, counts = np.unique(literals, axis=0, return_counts=True)
    assert len(distinct) == 10 * 8 * 6
    assert stats.chisquare(counts).pvalue > 1e-3


@SEEDED
@given(ANY_CLAUSES)
def test_removing_repeats_keeps_each_clause_s_meaning(pairs):
    formula = formula_of([c for c, _ in pairs], [is_xor for _, is_xor in pairs], n=5)
    reduced = list(zip(clauses_of(formula), formula.clauses()[2], strict=True))
    for before, after in zip(pairs, reduced, strict=True):
        assert len(set(after[0])) == len(after[0])
        for values in itertools.product([False, True], repeat=5):
            types = [specified_layouts.clause_type(*clause, values) for clause in (before, after)]
            assert (types[0] == 0) == (types[1] == 0)


@SEEDED
@given(ANY_CLAUSES)
def test_text_and_pickles_give_the_formula_back(pairs):
    formula = formula_of([c for c, _ in pairs], [is_xor for _, is_xor in pairs], n=5)
    from_text = scan_dimacs(formula.dimacs_lines(0, formula.m))[0]
    for copy in (from_text, pickle.loads(pickle.dumps(formula))):
        for mine, theirs in zip(copy.clauses(), formula.clauses(), strict=True):
            np.testing.assert_array_equal(mine, theirs)


@SEEDED
@given(st.lists(st.sampled_from([*(b"%c" % c for c in b"0019 \n\r-+xcp%\0"), b"p cnf 1 2"])))
def test_any_text_gives_a_formula_or_an_error_with_its_line(pieces):
    text = b"".join(pieces)
    try:
        formula = scan_dimacs(text)[0]
    except DimacsError as error:
        assert error.text in text.splitlines()[error.line - 1]  # noqa: PT017
    else:
        assert all(abs(x) <= formula.n for clause in clauses_of(formula) for x in clause)


def test_the_scanner_reports_the_header_and_the_highest_variable():
    formula, header, report = scan_dimacs(b"c 99\r\np cnf 3 5 c no\r1 -2\n 7 0 x-1 2 0 3")
    assert (clauses_of(formula), formula.model) == ([[1, -2, 7], [-1, 2], [3]], "mixed")
    assert (formula.n, formula.k, header, report.highest_line) == (7, None, (3, 5), 4)
    assert (report.header_line, report.continued, report.continued_line) == (2, 1, 3)
    assert (report.lone_zeros, report.ends_open) == (0, True)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (b"1 2 0\n1.5 0", (2, "token", b"1.5")),
        (b"1 -0 2 0", (1, "token", b"-0")),
        (b"1 x2 0", (1, "token", b"x2")),
        (b"1 0\n%\n0\n2 0", (2, "token", b"%")),
        (b"p wcnf 2 2 9\n", (1, "header", b"p wcnf 2 2 9")),
        (b"p cnf 2\n1 0", (1, "header", b"p cnf 2")),
        (b"p cnf 2 1\rp cnf 2 2", (2, "second-header", b"p cnf 2 2")),
        (b"p cnf 9999999999 1", (1, "huge-header", b"p cnf 9999999999 1")),
        (b"\n\n1 " + b"9" * 99, (3, "variable", b"9" * 80)),
    ],
)
def test_the_scanner_names_what_is_wrong(text, expected):
    with pytest.raises(DimacsError) as error:
        scan_dimacs(text)
    assert (error.value.line, error.value.cause, error.value.text) == expected


@pytest.mark.parametrize(
    "arguments", [(2, [0, 1], [3], [False]), (2, [0, 1], [0], [False]), (2, [0, 2], [1], [False])]
)
def test_inconsistent_arrays_are_refused(arguments):
    with pytest.raises(ValueError, match="must"):
        Formula(*arguments)
