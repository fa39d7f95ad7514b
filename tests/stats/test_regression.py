import numpy as np
import pytest

from rwsat_cli.stats.regression import first_coefficient, fitted_values, least_squares, mixed_band


def test_least_squares_agrees_with_polyfit_on_badly_scaled_terms():
    x, se = np.array([1e-6, 3e-6, 1e-5, 1e-4, 1e-3]), np.array([1, 2, 1, 3, 1.0])
    y = np.random.default_rng(0).normal(size=5)
    value, variance, _ = least_squares([x**2, x, x**0], [], y, se)
    expected, covariance = np.polyfit(x, y, 2, w=1 / se, cov="unscaled")
    assert (value, variance) == pytest.approx((expected[0], covariance[0, 0]))


def test_a_doubt_that_the_data_cannot_see_adds_to_the_error():
    ones = np.ones(4)
    assert first_coefficient([ones], [1.2 * ones], ones, ones).se == pytest.approx(1.3)


def test_a_doubt_that_the_data_pin_down_is_fitted():
    x = np.arange(4.0)
    fitted = first_coefficient([x**0], [x], 1 + 0.5 * x, np.full(4, 1e-4))
    assert fitted.value == pytest.approx(1)
    assert fitted.se < 1e-4


def test_a_poor_fit_has_its_error_scaled():
    ones = np.ones(4)
    assert first_coefficient([ones], [], np.array([3, -3, 3, -3]), ones).se == pytest.approx(3**0.5)


def test_the_band_of_a_line_agrees_with_polyfit():
    x, se, at = np.arange(5.0), np.array([1, 2, 1, 3, 1.0]), np.array([-1, 2, 9.0])
    y = np.random.default_rng(0).normal(size=5)
    values, variances = fitted_values([x, x**0], [], y, se, [at, at**0])
    line, covariance = np.polyfit(x, y, 1, w=1 / se, cov="unscaled")
    design = np.vander(at, 2)
    assert values == pytest.approx(np.polyval(line, at))
    assert variances == pytest.approx(np.diag(design @ covariance @ design.T))


def test_a_mixture_of_normal_fits_has_their_joint_spread():
    values = np.linspace(-15, 15, 301)[:, None]
    weights = np.exp(-((values[:, 0] / 3) ** 2) / 2)
    band = mixed_band(np.zeros(1), values, np.full_like(values, 4**2), weights)
    assert np.ravel(band[1:]) == pytest.approx([0, -5, 5], abs=0.1)
