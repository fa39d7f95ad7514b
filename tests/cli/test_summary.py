import io

import pytest

from rwsat_cli.cli.summary import show_summary
from rwsat_cli.theory import best_prediction
from tests.experiments.synthetic import analysis, time_rows


@pytest.mark.parametrize(
    ("command", "quantity", "alpha"),
    [("tres", "tres", 1), ("plateau", "plateau", 4), ("escape", "zeta", 3.5)],
)
def test_the_best_prediction_is_named_beside_the_measurement(rwsat, command, quantity, alpha):
    method, value = best_prediction(quantity, "sat", 3, alpha)
    line = f"{command} --n 30 --alpha {alpha} --instances 4"
    assert rwsat(line, expect=0).out.splitlines()[2].endswith(f"{value:#.4g} {method}")
    assert "theory" not in rwsat(f"{line} --restart 3", expect=0).out


def test_a_censored_mean_is_shown_as_a_bound(rwsat):
    out = rwsat("tres --n 5000 --alpha 3 --t-max 1 --instances 2", expect=0).out
    assert out.splitlines()[2].split() == ["0.0%", ">", "1"]


def test_a_long_trajectory_is_thinned_but_keeps_its_ends(rwsat):
    out = rwsat("simulate --n 50 --alpha 5 --samples 95 --t-max 95", expect=0).out
    assert [line.split()[0] for line in out.splitlines()[2:-1]] == [
        *map(str, range(0, 95, 10)),
        "95",
    ]
    assert "11 of 96 rows" in out


def test_files_of_one_name_are_told_apart(rwsat):
    for instance, folder in enumerate("ab"):
        rwsat(f"generate --n 20 --alpha 2 --instance {instance} -o {folder}/x.cnf", expect=0)
    outcome = rwsat("tres --cnf a b --runs 5 --quiet", expect=0)
    hashes = {note.split()[-1].rstrip(".") for note in outcome.err.splitlines()}
    assert len(hashes) == 2
    assert {line.split()[0] for line in outcome.out.splitlines()[2:4]} == hashes


def test_what_undecided_formulas_leave_open_is_shown_as_a_range():
    rows = time_rows([1, 2, 3, 4, 5, 9, 9, 9], t_max=6.0, undecided=[5, 6, 7], restart=9.0)
    text = io.StringIO()
    show_summary(analysis(rows), text)
    assert " ".join(text.getvalue().splitlines()[2].split()) == "62.5 to 100.0% 37.5% > 3 3 to 4.5"
