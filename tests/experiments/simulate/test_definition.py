import math

import numpy as np
import pytest


def test_times_are_nominal_and_a_solved_run_keeps_its_later_rows(rows_of):
    rows = rows_of(
        "simulate --n 101,333 --alpha 1 --t-max 3 --samples 30 --instances 4"
    ).to_pandas()
    assert rows.t.tolist() == [step / 10 for step in range(31)] * 8
    assert rows.u.isna().all()
    assert rows.phi_types.isna().all()
    assert (rows.phi0 == rows.unsat / rows.m).all()
    walking, last = rows[rows.unsat > 0], rows[rows.t == 3]
    assert (walking.flips == (walking.t * walking.m).round()).all()
    assert (last.unsat == 0).all()
    times = rows_of("tres --n 101,333 --alpha 1 --instances 4")
    assert last.flips.tolist() == times["flips"].to_pylist()


def test_clause_types_start_binomial(rows_of):
    rows = rows_of("simulate --n 1e4 --alpha 3 --t-max 0.1 --samples 1 --types").to_pandas()
    types = np.stack(rows.phi_types)
    assert types.sum(axis=1) == pytest.approx(1)
    assert (types[:, 0] == rows.phi0).all()
    assert types[rows.t == 0].mean(axis=0) == pytest.approx([1 / 8, 3 / 8, 3 / 8, 1 / 8], abs=0.004)


def test_the_all_clause_process_mends_lone_clauses_at_rate_one(rows_of):
    line = "simulate --k 1 --n 1e6 --alpha 0.002 --u-max 2 --samples 2 --instances 50"
    rows = rows_of(line).to_pandas()
    assert rows.t_max.isna().all()
    assert (rows.t == rows.flips / rows.m).all()
    expected = {u: math.exp(-u) / 2 for u in (0, 1, 2)}
    assert rows.groupby("u").phi0.mean().to_dict() == pytest.approx(expected, abs=0.007)


@pytest.mark.parametrize("other", ["--t-max 1", "--restart 3"])
def test_u_max_excludes_what_is_counted_in_flips(refusal, other):
    assert "--u-max takes the place of" in refusal(f"simulate --n 9 --alpha 1 --u-max 1 {other}")


def test_t_first_makes_the_times_geometric(rwsat, rows_of, refusal):
    line = "simulate --n 100 --alpha 6 --instances 1 --t-max 10"
    rows = rows_of(f"{line} --t-first 0.01 --samples 4")
    assert rows["t"].to_pylist() == [0, 0.01, 0.1, 1, 10]
    assert rows["unsat"][3] == rows_of(f"{line} --samples 10")["unsat"][1]
    assert "not below" in refusal(f"{line} --t-first 10")
