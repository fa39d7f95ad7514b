import numpy as np
import pytest

GRID = "--n 60 --alpha 4.2 --instances 20 --runs 3 --t-max 5 --rule walk,probsat"


def test_its_runs_are_those_of_plateau_and_it_knows_their_lowest_energy(rows_of):
    success, plateau = rows_of(f"success {GRID}"), rows_of(f"plateau {GRID} --t-min 0")
    assert success.select(["flips", "solved"]) == plateau.select(["flips", "solved"])
    lowest = np.array([min(met) for met in plateau["hist_unsat"].to_pylist()])
    assert (success["best_unsat"].to_numpy() <= lowest).all()
    assert np.mean(success["best_unsat"].to_numpy() == lowest) > 0.9
    assert success["solved"].to_pylist() == [
        best == 0 for best in success["best_unsat"].to_pylist()
    ]


def test_unsatisfiable_formulas_run_to_the_cutoff_and_count(rwsat, rows_of):
    line = "success --n 10 --alpha 12 --instances 4 --cutoff 3e5"
    assert set(rows_of(line)["flips"].to_pylist()) == {300_000}
    assert " 0 to 0.2 " in rwsat(line, expect=0).out


def test_an_error_of_zero_does_not_stop_rel_error(rows_of):
    rows = rows_of("success --n 20 --alpha 1 --instances 1000 --rel-error 0.02")
    assert 49 < len(rows) < 200


@pytest.mark.parametrize(
    ("line", "kinds"),
    [
        ("--n 25,200 --alpha 1.4:2.2:0.2 --t-max 0.4 --instances 2000", ["success", "crossings"]),
        ("--model xor --n 20,40,60 --alpha 0.7 --runs 20 --instances 9", ["tts", "cutoff"]),
        ("--n 30 --alpha 3 --runs 20 --instances 9 --cutoff 300,3000", ["cutoff", "success"]),
        ("--rule fms --n 99 --alpha 4 --t-max 5 --param eta=0.1:0.7:0.2", ["param"]),
    ],
)
def test_its_figures(rwsat, line, kinds):
    rwsat(f"success {line} -o a.parquet", expect=0)
    assert f"({kinds[0]})" in rwsat("plot a.parquet -o a.svg", expect=0).err
    for kind in kinds[1:]:
        rwsat(f"plot a.parquet --kind {kind} -o a.svg", expect=0)


@pytest.mark.parametrize("kind", ["crossings", "tts", "cutoff", "param"])
def test_a_figure_without_its_data_is_refused(rwsat, refusal, kind):
    rwsat("success --n 20 --alpha 3 -o a.parquet", expect=0)
    refusal(f"plot a.parquet --kind {kind} -o a.svg")
