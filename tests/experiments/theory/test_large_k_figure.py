import pandas as pd
import pytest
from matplotlib.figure import Figure

from rwsat_cli.experiments.theory.large_k_figure import draw_scaled_series, follows_k
from rwsat_cli.theory import predict


def series_of(model, lengths, rule="walk"):
    return pd.concat(
        pd.DataFrame(predict("tres-series", "cluster", model=model, k=k, order=2)).assign(
            model=model, k=k, rule=rule
        )
        for k in lengths
    )


@pytest.mark.parametrize("model", ["sat", "xor"])
def test_the_scaled_coefficients_approach_the_marked_limits(model):
    axes = Figure().add_subplot()
    draw_scaled_series(axes, series_of(model, [3, 8, 32]))
    curves, limits = axes.lines[0:4:2], axes.lines[1:4:2]
    for order, (curve, limit) in enumerate(zip(curves, limits, strict=True), start=1):
        assert limit.get_xydata().tolist() == [[0, 1 / (order + 1)]]
        assert curve.get_xydata()[-1] == pytest.approx([1 / 32, 1 / (order + 1)], rel=0.1)


def test_only_the_walk_at_several_lengths_is_scaled():
    assert follows_k(series_of("sat", [3, 4, 5]))
    assert not follows_k(series_of("sat", [3, 4]))
    assert not follows_k(series_of("sat", [3, 4, 5], rule="fms"))
