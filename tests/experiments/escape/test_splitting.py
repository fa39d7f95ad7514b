import numpy as np
import pytest

from tests.experiments.synthetic import only_row, says, splitting_rows, summarize


def test_p_is_averaged_over_repeats_and_its_logarithm_over_formulas():
    row = only_row(summarize(splitting_rows(np.log([[0.1, 0.3], [0.001, 0.003]]))))
    assert row["log_p"] == pytest.approx(np.log(0.02))
    assert row["log_p_se"] == pytest.approx(np.log(10))
    assert row["log_mean_p"] == pytest.approx(np.log(0.101))
    assert row["t_mean"] is row["t_median"] is row["t_mean_min"] is None


def test_one_formula_takes_its_error_from_the_repeats_even_below_the_smallest_float():
    row = only_row(summarize(splitting_rows(np.log([[1, 2, 3]]) - 2000)))
    assert row["log_p"] == row["log_mean_p"] == pytest.approx(np.log(2) - 2000)
    assert row["log_p_se"] == pytest.approx(1 / np.sqrt(3) / 2)


def test_a_dead_population_counts_as_zero():
    report = summarize(splitting_rows([[np.log(0.4), -np.inf]]))
    assert only_row(report)["log_p"] == pytest.approx(np.log(0.2))
    assert says(report, "died out", "--population", "1 of 2")


def test_a_formula_with_no_survivor_leaves_only_the_mean_of_p():
    report = summarize(splitting_rows([np.log(0.4), -np.inf]))
    row = only_row(report)
    assert (row["log_p"], row["log_mean_p"]) == (None, pytest.approx(np.log(0.2)))
    assert says(report, "Every population died", "--population")


def test_no_survivor_at_all_gives_no_number():
    row = only_row(summarize(splitting_rows([[-np.inf, -np.inf]])))
    assert (row["log_p"], row["log_mean_p"], row["solved_fraction"]) == (None, None, 0)


def test_scattered_repeats_are_pointed_out():
    assert says(summarize(splitting_rows([[-30, -20, -25]] * 2)), "scatter")
    assert not summarize(splitting_rows([[-20.1, -20, -19.9]] * 2)).notes


def test_single_repeats_are_pointed_out_unless_every_walker_succeeded():
    assert says(summarize(splitting_rows([-30, -20, -25])), "one repeat", "--runs")
    assert not summarize(splitting_rows([0, 0, 0])).notes
