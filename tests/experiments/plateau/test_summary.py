import numpy as np
import pytest

from tests.experiments.synthetic import only_row, plateau_rows, says, summarize


def test_height_with_its_error_over_formulas():
    row = only_row(summarize(plateau_rows([[0.01, 0.03], [0.04, 0.04]])))
    assert (row["phi0"], row["phi0_se"]) == pytest.approx((0.03, 0.01))
    assert (row["solved_fraction"], row["drifting"]) == (0, False)


def test_relaxation_is_flagged_with_a_later_window():
    rng = np.random.default_rng(0)
    drift = rng.normal(-0.002, 0.001, (20, 1))
    report = summarize(plateau_rows(rng.normal(0.02, 0.001, 20), drift))
    assert only_row(report)["drifting"] is True
    assert says(report, "still relaxing", "--t-min 20 --t-max 60")


@pytest.mark.parametrize("formulas", [2, 5, 50])
def test_noise_is_rarely_taken_for_drift(formulas):
    rng = np.random.default_rng(0)
    flags = [
        only_row(summarize(plateau_rows(*rng.normal(0, 0.001, (2, formulas, 1)), spread=1)))[
            "drifting"
        ]
        for _ in range(200)
    ]
    assert flags.count(True) <= 3


def test_one_run_shows_only_a_drift_beyond_its_own_spread():
    assert only_row(summarize(plateau_rows([0.1], -0.03, 0.02)))["drifting"] is True
    assert only_row(summarize(plateau_rows([0.1], -0.01, 0.02)))["drifting"] is None


def test_solved_runs_are_pointed_out():
    report = summarize(plateau_rows([0.02, 0.01], solved=[[False], [True]]))
    assert only_row(report)["solved_fraction"] == 0.5
    assert says(report, "found a solution", "1 of 2")


def test_restarts_are_named_as_the_cause_rather_than_the_window():
    report = summarize(plateau_rows([0.05, 0.06], drift=2.0, restart=3.0))
    assert says(report, "With restarts", "--restart")
    assert not says(report, "--t-min")
    assert not summarize(plateau_rows([0.05, 0.06], restart=1000.0)).notes
