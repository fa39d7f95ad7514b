import numpy as np
import pytest
from scipy import stats

from rwsat_cli.stats.regression import Fitted, least_squares, simplest_adequate


def test_least_squares_agrees_with_polyfit_on_badly_scaled_terms():
    x, se = np.array([1e-6, 3e-6, 1e-5, 1e-4, 1e-3]), np.array([1, 2, 1, 3, 1.0])
    y = np.random.default_rng(0).normal(size=5)
    coefficients, covariance, _ = least_squares([x**2, x, x**0], y, se)
    expected, expected_covariance = np.polyfit(x, y, 2, w=1 / se, cov="unscaled")
    assert coefficients == pytest.approx(expected)
    assert covariance == pytest.approx(expected_covariance)


@pytest.mark.parametrize("dof", [1, 3, 30])
def test_a_chi_square_is_poor_at_one_chance_in_a_hundred(dof):
    assert Fitted(0, 1, stats.chi2.isf(0.008, dof), dof, 40).is_poor
    assert not Fitted(0, 1, stats.chi2.isf(0.012, dof), dof, 40).is_poor


def test_an_adequate_first_form_keeps_its_own_error():
    first = Fitted(1.0, 0.1, 3.0, 3, 5)
    assert simplest_adequate([first, Fitted(1.3, 0.3, 2.0, 2, 5)]) == (0, first)


def test_after_a_rejection_the_error_includes_the_next_change():
    ladder = [Fitted(0, 0.1, 90, 3, 5), Fitted(2, 0.3, 2, 2, 5), Fitted(2.4, 0.5, 1, 1, 4)]
    place, fitted = simplest_adequate(ladder)
    assert (place, fitted.value, fitted.se) == (1, 2, pytest.approx(0.5))


def test_a_poor_last_form_has_its_error_scaled():
    assert simplest_adequate([Fitted(1, 0.1, 27, 3, 5)])[1].se == pytest.approx(0.3)
