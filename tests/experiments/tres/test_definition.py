import numpy as np
import pytest


def assert_mean(column, expected, error):
    values = column.to_numpy()
    assert abs(values.mean() - expected) < 4 * np.hypot(error, values.std() / len(values) ** 0.5)


def test_the_time_agrees_with_a_plain_walk(rows_of):
    assert_mean(rows_of("tres --n 1e4 --alpha 2")["t"], 0.4038, 0.0005)


@pytest.mark.parametrize(
    ("name", "flags", "flips", "error"),
    [
        ("uf20-01", "", 239.041267, 0),
        ("uf20-01", "--restart 3", 315.8, 0.5),
        ("uf20-02", "--restart 3", 135.9, 0.2),
        ("ii8a1", "", 204.5, 0.2),
        ("uf50-01", "--rule walksat", 515.3, 1.1),
    ],
)
def test_flips_on_satlib_files_agree_with_known_means(rows_of, satlib, name, flags, flips, error):
    rows = rows_of(f"tres {flags} --runs 5000 --t-max 1e4 --cnf", satlib / f"{name}.cnf")
    assert_mean(rows["flips"], flips, error)


def test_a_row_names_its_point(rows_of):
    [row] = rows_of("tres --n 1e2 --alpha 2.7049 --instances 1 --rule fms --seed 5").to_pylist()
    expected = {"n": 100, "m": 270, "alpha": 2.7049, "rule_param": 0.37, "seed": 5, "source": None}
    assert row | expected == row
    assert row["t"] == row["flips"] / 270


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--n 100", "no alpha is set"),
        ("--n 2 --alpha 2", "k = 3 is more than n = 2"),
        ("--n 100 --alpha 2 --k 33", "k = 33 is over 32"),
        ("--n 1e9 --alpha 2", "fewer than 2^31"),
        ("--n 100 --alpha 1e300", "fewer than 2^31"),
        ("--n 100 --alpha 0,1", "alpha = 0 has no clause"),
        ("--n 100:2000 --alpha 1:2:0.001", "1,902,901 points"),
        ("--n 100 --alpha 2 --t-max 1e30", "2^62 flips"),
        ("--n 100 --alpha 2 --t-max 1e-9", "no flip"),
        ("--n 100 --alpha nan", "--alpha: 'nan'"),
        ("--n 100 --alpha 2 -o a.csv", "rwsat analyze"),
        ("--n 100 --alpha 2 -o .", "is a folder"),
        ("--n 100 --alpha 2 -o new/", "a file's path"),
        ("--cnf absent.cnf", "absent.cnf: cannot read it"),
        ("absent.toml", "absent.toml: cannot read"),
    ],
)
def test_bad_settings_are_refused_before_any_work(refusal, flags, words):
    assert words in refusal(f"tres {flags}")
