import numpy as np
import pytest

from tests.experiments.synthetic import summarize, trajectory_rows


@pytest.mark.parametrize("shape", [(5, 4, 3), (5, 1, 3), (1, 4, 3)])
def test_mean_and_error_at_each_time(shape):
    phi0 = np.random.default_rng(0).random(shape)
    units = phi0.mean(axis=1) if shape[0] > 1 else phi0[0]
    summary = summarize(trajectory_rows(phi0)).table.to_pydict()
    assert (summary["t"], summary["u"]) == ([0, 1, 2], [None] * 3)
    assert summary["runs"] == [shape[0] * shape[1]] * 3
    assert summary["phi0"] == pytest.approx(units.mean(axis=0))
    assert summary["phi0_se"] == pytest.approx(units.std(axis=0, ddof=1) / np.sqrt(len(units)))


def test_under_u_max_times_are_those_of_u_and_t_is_a_mean():
    t = np.array([[[0, 0.1, 0.1]], [[0, 0.3, 0.5]]])
    rows = trajectory_rows(np.ones((2, 1, 3)), t, [0.0, 1.0, 2.0], u_max=2.0, t_max=None)
    summary = summarize(rows).table.to_pydict()
    assert summary["u"] == [0, 1, 2]
    assert summary["t"] == pytest.approx([0, 0.2, 0.3])


def test_a_single_run_has_no_error():
    summary = summarize(trajectory_rows([[[0.3, 0.2, 0.1]]])).table.to_pydict()
    assert (summary["phi0"], summary["phi0_se"]) == ([0.3, 0.2, 0.1], [None] * 3)
