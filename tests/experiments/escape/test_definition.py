import numpy as np
import pytest

GRID = "--n 60 --alpha 3.5 --instances 1 --t-max 1"


def test_direct_escape_makes_the_runs_of_tres(rows_of):
    escape, tres = (rows_of(f"{command} {GRID} --runs 50") for command in ("escape", "tres"))
    columns = ["flips", "t", "solved", "satisfiable"]
    assert escape.select(columns) == tres.select(columns)
    assert escape.select(["method", "population", "log_p"]).to_pylist()[0] == {
        "method": "direct",
        "population": None,
        "log_p": None,
    }


@pytest.mark.parametrize(("n", "median"), [(50, 2.9), (100, 17)])
def test_medians_agree_with_a_plain_walk(rows_of, n, median):
    rows = rows_of(f"escape --n {n} --alpha 3.5 --instances 400 --t-max 100").to_pandas()
    times = rows.t[rows.satisfiable.ne(False)]
    assert times.median() == pytest.approx(median, rel=0.4)  # the reference is good to 15%


def test_splitting_estimates_the_chance_that_a_direct_run_is_solved(rows_of):
    solved = rows_of(f"escape {GRID} --runs 20000")["solved"].to_numpy()
    rows = rows_of(f"escape {GRID} --runs 100 --method splitting --population 100")
    chances = np.exp(rows["log_p"].to_numpy())
    error = np.hypot(solved.std() / len(solved) ** 0.5, chances.std() / len(chances) ** 0.5)
    assert abs(chances.mean() - solved.mean()) < 4 * error < solved.mean() / 2
    assert rows["t"].null_count == 100


def test_a_population_that_dies_out_is_reported(rwsat, rows_of):
    line = "escape --n 400 --alpha 3.5 --instances 2 --t-max 1 --method splitting --population 2"
    rows = rows_of(line).select(["log_p", "solved"]).to_pylist()
    assert rows == [{"log_p": -np.inf, "solved": False}] * 2
    assert "--population" in rwsat(line, expect=0).out


def test_population_without_splitting_is_refused(refusal):
    assert "splitting" in refusal(f"escape {GRID} --population 10")
