from pathlib import Path

import numpy as np
import pytest

from rwsat_cli.settings.kinds import Address, Axis, Choice, Integer, Real, ShardOf, Switch
from rwsat_cli.system.errors import InputError

RATIOS, SIZES = Axis(Real(decimals=10)), Axis(Integer(1))


@pytest.mark.parametrize(
    ("kind", "given", "expected"),
    [
        (RATIOS, "2,2.5, 3", (2, 2.5, 3)),
        (RATIOS, "2.5:2.8:0.1", (2.5, 2.6, 2.7, 2.8)),
        (RATIOS, "0 : 1 : 0.4", (0, 0.4, 0.8)),
        (RATIOS, ["1:2", 2, 4.25], (1, 2, 4.25)),
        (RATIOS, np.arange(26, 28) * 0.1, (2.6, 2.7)),
        (SIZES, "1e4", (10_000,)),
        (SIZES, 1e4, (10_000,)),
        (SIZES, "10_000,1.5e3", (10_000, 1500)),
        (SIZES, range(1, 3), (1, 2)),
        (SIZES, "50:120:30,7:7:2", (50, 80, 110, 7)),
        (Integer(0, 2**63 - 1), str(2**63 - 1), 2**63 - 1),
        (Axis(Choice(("low-degree", "walk"))), "Walk,low_degree", ("walk", "low-degree")),
        (ShardOf(), "3/16", (3, 16)),
        (Address(), "node1:8786", "node1:8786"),
        (Address(), "scheduler.json", Path("scheduler.json")),
    ],
)
def test_values_are_read_exactly(kind, given, expected):
    assert kind.parse(given) == expected


@pytest.mark.parametrize(
    ("kind", "given", "words"),
    [
        (RATIOS, "nan", "finite"),
        (RATIOS, float("inf"), "finite"),
        (RATIOS, "-1", "0 or more"),
        (RATIOS, "4:2:1", "empty"),
        (RATIOS, "2:4:0", "step above 0"),
        (RATIOS, "1:2:3:4", "no range"),
        (RATIOS, "0:1:1e-9", "limit"),
        (RATIOS, "0:1e300:1e-300", "limit"),
        (RATIOS, [], "empty"),
        (RATIOS, True, "'true'"),
        (RATIOS, {"from": 1}, "not allowed"),
        (SIZES, "10,000", "ambiguous"),
        (SIZES, "2.5", "whole number"),
        (SIZES, "1:4:1.5", "'2.5'.*whole number"),
        (SIZES, "1e999999999", "whole number"),
        (Integer(0, 2**63 - 1), 2**63, r"2\^63 - 1"),
        (Real(positive=True), 0, "above 0"),
        (Choice(("walk", "walksat")), "walksatt", "perhaps walksat"),
        (Switch(), "false", "without quotes"),
        (ShardOf(), "0/4", "from 1"),
        (ShardOf(), "5/4", "from 1"),
    ],
)
def test_bad_values_are_refused_with_what_is_allowed(kind, given, words):
    with pytest.raises(InputError, match=words):
        kind.parse(given)
