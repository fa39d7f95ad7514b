"""Summaries and fits of real runs against values that were found apart from rwsat."""

import io
import math
from pathlib import Path

import pyarrow.csv
import pytest

CONFIGS = Path(__file__).parents[2] / "configs"
verify = pytest.mark.verify


@pytest.fixture
def analyzed(rwsat):
    def run(line, table):
        rwsat(f"{line} -o runs.parquet --overwrite", expect=0)
        text = rwsat(f"analyze runs.parquet --table {table} -o - --format csv", expect=0).raw
        return pyarrow.csv.read_csv(io.BytesIO(text)).to_pylist()

    return run


def assert_agree(value, se, reference, reference_se, *, precision):
    assert se < precision * reference
    assert abs(value - reference) < 4 * math.hypot(se, reference_se)


# From a plain C walk at n = 2e4, over 20 <= t <= 60.
@pytest.mark.parametrize(
    ("point", "height", "height_se"),
    [
        ("--alpha 3", 0.01405, 6e-5),
        ("--alpha 4", 0.04366, 5e-5),
        ("--model xor --alpha 0.6", 0.1895, 2e-4),
    ],
)
@pytest.mark.parametrize(
    ("effort", "precision"),
    [
        ("--n 5000 --t-min 5 --t-max 15 --instances 16", 0.03),
        pytest.param("--n 2e4 --t-min 20 --t-max 60 --instances 24", 0.008, marks=verify),
    ],
)
def test_plateaus(analyzed, point, height, height_se, effort, precision):
    (row,) = analyzed(f"plateau {point} {effort}", "summary")
    assert_agree(row["phi0"], row["phi0_se"], height, height_se, precision=precision)
    assert (row["drifting"], row["solved_fraction"]) == (False, 0)


# From a plain C walk at n = 3e5. Four formulas leave an error of about 1e-4.
@verify
@pytest.mark.parametrize(
    ("alpha", "height"), [(2.7, 0.0014), (2.72, 0.0024), (2.75, 0.0037), (2.8, 0.0058)]
)
def test_plateaus_near_the_threshold(analyzed, alpha, height):
    line = f"plateau --alpha {alpha} --n 3e5 --t-min 6 --t-max 12 --instances 2"
    (row,) = analyzed(line, "summary")
    assert row["phi0"] == pytest.approx(height, abs=4e-4)


@verify
def test_the_walk_ends_just_below_the_threshold(analyzed):
    (row,) = analyzed("tres --alpha 2.66 --n 3e5 --t-max 10 --instances 4", "summary")
    assert row["t_median"] < 4


@pytest.mark.parametrize("alpha", [0.5, 1, 3])
@pytest.mark.parametrize(
    ("sizes", "precision"),
    [("250,1000,4000", 0.02), pytest.param("1e3,1e4,1e5", 0.004, marks=verify)],
)
def test_the_plateau_of_unit_clauses_at_infinite_n(analyzed, alpha, sizes, precision):
    line = f"plateau --k 1 --alpha {alpha} --n {sizes} --t-min 5 --t-max 10 --instances 30"
    (row,) = analyzed(line, "fit")
    closed_form = (1 + math.expm1(-alpha) / alpha) / 2
    assert_agree(row["value"], row["se"], closed_form, 0, precision=precision)


# From a plain C walk on 300 formulas, to about 15%.
@pytest.mark.parametrize(
    ("n", "median"),
    [
        (50, 2.9),
        (100, 17),
        pytest.param(150, 73, marks=verify),
        pytest.param(200, 410, marks=verify),
    ],
)
def test_median_escape_times(analyzed, n, median):
    (row,) = analyzed(f"escape --alpha 3.5 --n {n} --instances 600 --t-max {5 * median}", "summary")
    assert row["t_mean"] is None
    assert_agree(row["t_median"], row["t_median_se"], median, 0.1 * median, precision=0.15)


def test_a_window_in_the_relaxation_is_flagged(analyzed):
    (row,) = analyzed(
        "plateau --alpha 3.5 --n 3000 --t-min 0.2 --t-max 2 --instances 20", "summary"
    )
    assert row["drifting"] is True


@verify
def test_both_methods_give_one_threshold_for_3_sat(analyzed):
    plateau, tres = (
        analyzed(f"run '{CONFIGS}/beyond/threshold-3sat-{method}.toml'", "fit")[0]
        for method in ("plateau", "tres")
    )
    assert max(plateau["se"], tres["se"]) <= 0.005
    assert abs(plateau["value"] - tres["value"]) < 2 * math.hypot(plateau["se"], tres["se"])
    # A plain C walk at n = 3e5 solves alpha = 2.66, and stays on a plateau at 2.70.
    assert 2.66 < plateau["value"] < 2.70


@verify
@pytest.mark.parametrize(("eta", "published"), [(0.8, 2.93), (0.6, 3.29), (0.5, 3.61)])
def test_thresholds_of_fms_are_near_the_published_ones(analyzed, eta, published):
    ratios = ",".join(f"{published + step:.2f}" for step in (0.05, 0.12, 0.2, 0.3))
    sweep = f"--alpha {ratios} --n 3e4 --t-min 30 --t-max 60 --instances 6"
    (row,) = analyzed(f"plateau --rule fms --rule-param {eta} {sweep}", "fit")
    assert row["value"] == pytest.approx(published, rel=0.03)


@verify
def test_probsat_solves_a_large_formula_near_the_satisfiability_threshold(analyzed):
    line = "tres --rule probsat --alpha 4.1 --n 1e5 --t-max 2000 --instances 1"
    (row,) = analyzed(line, "summary")
    assert row["solved_fraction"] == 1
