import math
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
import pytest

from rwsat_cli.experiments.theory import grid
from rwsat_cli.experiments.theory.definition import EXPERIMENT
from rwsat_cli.theory import QUANTITIES
from tests.theory.clusters.paper_tables import general_k_table

CONFIGS = Path(__file__).parents[3] / "configs"
PAIR = b"p cnf 3 2\n1 2 0\n-2 3 0\n"


def test_a_row_names_its_point_and_is_null_where_there_is_no_value(rows_of):
    rows = rows_of("theory --quantity tres --method pade --alpha 1,4 --order 3")
    assert rows.schema == EXPERIMENT.schema.arrow
    below, above = rows.to_pylist()
    assert {name for name, cell in below.items() if cell is None} == {
        *(
            "source",
            "source_hash",
            "n",
            "rule_param",
            "params",
            "model_params",
            "weight",
            "accept",
            "t",
            "u",
            "phi0",
            "j",
            "y",
            "cluster",
            "multiplicity",
        )
    }
    assert below["value"] == pytest.approx(0.1944, abs=1e-3)
    assert above == below | {"alpha": 4, "value": None}


def test_without_a_method_every_one_that_applies_answers(rows_of):
    rows = rows_of("theory --quantity plateau --k 1,3 --alpha 3").to_pandas()
    assert rows.groupby("k").method.agg(" ".join).to_dict() == {
        1: "exact markov types rate-equations large-k",
        3: "markov types rate-equations large-k",
    }


def test_every_quantity_in_one_table(rows_of):
    line = f"theory --quantity {','.join(QUANTITIES)} --model xor --k 1 --alpha 2 --samples 2"
    assert set(rows_of(line)["quantity"].to_pylist()) == set(QUANTITIES)


def test_an_axis_that_makes_no_difference_makes_no_rows(rows_of):
    line = "theory --quantity threshold,tres --method markov,chain,cluster --alpha 1,2"
    rows = rows_of(f"{line} --n 50,100 --order 1,2,3").to_pandas()
    assert rows.groupby(["quantity", "method"]).size().to_dict() == {
        ("threshold", "markov"): 1,
        ("tres", "markov"): 2,
        ("tres", "chain"): 4,
        ("tres", "cluster"): 6,
    }
    assert rows[rows.quantity == "threshold"].alpha.isna().all()


def test_rules_take_their_default_parameters(rows_of):
    rows = rows_of("theory --quantity tres-series --order 0 --k 3,4 --rule walk,probsat")
    assert rows["rule_param"].to_pylist() == [None, 2.06, None, 2.85]


def test_a_file_is_solved_exactly(rows_of):
    (row,) = rows_of("theory --quantity tres --cnf -", stdin=PAIR).to_pylist()
    assert (row["method"], row["n"], row["k"]) == ("exact", 3, 2)
    assert row["value"] == pytest.approx(3 / 8)


@pytest.mark.parametrize("clock", ["t", "u"])
@pytest.mark.parametrize(
    ("formulas", "runs"),
    [("--cnf mixed.cnf", "--runs 4000"), ("--k 1 --alpha 2", "--n 5000 --instances 100")],
)
def test_a_trajectory_joins_with_simulate_and_agrees(rows_of, formulas, runs, clock):
    Path("mixed.cnf").write_text("p cnf 4 5\n1 2 3 0\n-2 4 0\nx1 3 4 0\n-1 -4 0\n-3 2 0\n")
    common = f"{formulas} --{clock}-max 2.1 --samples 7"
    exact = rows_of(f"theory --quantity trajectory --method exact {common}").to_pandas()
    keys = ["model", "k", "alpha", "source", "source_hash", "rule", clock]
    walks = rows_of(f"simulate {common} {runs}").to_pandas()
    measured = walks.groupby(keys, dropna=False).phi0.agg(["mean", "sem"]).reset_index()
    joined = measured.merge(exact.astype(measured[keys].dtypes), on=keys)
    assert len(joined) == 8
    assert (abs(joined["mean"] - joined.value) < 4 * joined["sem"]).all()


def test_energies_are_given_or_span_twice_the_initial_one(rows_of):
    line = "theory --quantity large-deviation --method markov --alpha 4"
    assert rows_of(f"{line} --samples 2")["phi0"].to_pylist() == [0, 0.125, 0.25]
    assert rows_of(f"{line} --phi0 0.01,0.3")["phi0"].to_pylist() == [0.01, 0.3]


def test_time_is_an_axis_of_pi_and_g_alone(rows_of):
    line = "theory --quantity large-deviation,generating,zeta --method markov --alpha 3"
    rows = rows_of(f"{line} --time 0,0.05 --phi0 0.04 --y -0.5:0.5:1").to_pandas()
    assert rows.t.fillna(-1).tolist() == [0, 0.05, 0, 0, 0.05, 0.05, -1]
    assert rows.y.dropna().tolist() == [-0.5, 0.5] * 2
    expected = [-0.0355916460, -0.0951791986, 0.1733868994]
    assert rows.value[[1, 4, 5]].tolist() == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("k", [2, 3, 4, 7, 12])
def test_the_clusters_are_the_papers_table(rows_of, k):
    rows = rows_of(f"theory --quantity clusters --order 1,2 --k {k}").to_pandas()
    assert rows.cluster.tolist() == ["()", "(a)(a)", "(ab)(a)(b)", "(a)(a)(a)"]
    assert rows.order.tolist() == [0, 1, 2, 2]
    np.testing.assert_allclose(rows[["multiplicity", "value"]], general_k_table(k), rtol=1e-13)


def test_the_clusters_of_an_order_count_all_labelled_trees(rows_of):
    rows = rows_of("theory --quantity clusters --order 5").to_pandas()
    assert rows.cluster.is_unique
    counts = [3**m * (2 * m + 1) ** (m - 2.0) / math.factorial(m) for m in range(1, 7)]
    assert rows.groupby("order").multiplicity.sum().tolist() == pytest.approx(counts)


def test_a_config_with_sweeps_runs_by_its_command_key(rwsat):
    Path("zeta.toml").write_text(
        'command = "theory"\nquantity = "zeta"\nmethod = "markov"\n'
        "[[sweep]]\nalpha = [3, 4]\n[[sweep]]\nalpha = 4\n"
        '[[sweep]]\nmodel = "xor"\nalpha = 0.6\n'
    )
    rwsat("run zeta.toml", expect=0)
    found = pq.read_table("results/zeta.parquet")["value"]
    np.testing.assert_allclose(found, [0.0193211276, 0.0937077722, 0.0728312474], atol=1e-10)


def test_the_large_k_config_approaches_the_conjectured_coefficients(rows_of):
    rows = rows_of("theory --order 3", CONFIGS / "beyond" / "large-k-series.toml").to_pandas()
    third = rows[rows.order == 3]
    scaled = third.value * 2.0**third.k * (2.0**third.k / third.k) ** 3
    assert scaled.is_monotonic_decreasing
    assert 1 / 4 < scaled.iloc[-1] < 0.27


def test_a_method_that_applies_only_in_part_is_noted(rwsat):
    outcome = rwsat("theory --quantity plateau --method exact --k 1,2 --alpha 1", expect=0)
    assert "Left out: the method exact needs k = 1" in outcome.err
    assert "(1 row)" in outcome.err


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--alpha 1", "no quantity is set"),
        ("--quantity tres", "no alpha is set"),
        ("--quantity zeta --alpha 3 --method pade,markov", "is given by markov, types"),
        ("--quantity tres --alpha 1 --method chain", "needs a size n"),
        ("--quantity plateau --alpha 3 --rule fms", "for the rule walk only"),
        ("--quantity moments --alpha 1", "xor only"),
        ("--quantity tres-series --order 30", "highest in reach is 8"),
        ("--quantity threshold --k 33", "from 1 to 32"),
        ("--quantity large-deviation --alpha 3 --phi0 1.5", "phi0 from 0 to 1"),
        ("--quantity generating --alpha 3 --y -31", "y from -30 to 30"),
        ("--quantity generating --alpha 3 --time 1e16", "a time from 0"),
        ("--quantity large-deviation --alpha 3 --method chain --n 99 --time 1e9", "too long"),
        ("--quantity tres --alpha 0:9:0.0001 --k 1:20", "limit is 10^6"),
        ("--quantity types --alpha 0:9:0.0001 --samples 1e6", "lower samples"),
    ],
)
def test_refusals(refusal, flags, words):
    assert words in refusal(f"theory {flags}")


def test_files_that_are_refused(refusal, monkeypatch):
    wide = " ".join(map(str, range(1, 24))).encode() + b" 0\n"
    assert "has 23" in refusal("theory --quantity tres --cnf -", stdin=wide)
    assert "not for files" in refusal("theory --quantity zeta --cnf -", stdin=PAIR)
    monkeypatch.setattr(grid, "usable_memory", lambda: 10**8)
    assert "needs about" in refusal("theory --quantity tres --cnf -", stdin=wide[4:])
