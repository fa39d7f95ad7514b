"""The logarithm of the escape time, or of the escape probability, against n."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rwsat_cli.experiments.plotted import Plotted
from rwsat_cli.plots.canvas import Series, draw_bounds, draw_points, explain, panels
from rwsat_cli.plots.curves import Curve, draw_curves
from rwsat_cli.plots.labels import AXIS, ENSEMBLE, PROCESS, Key, matching
from rwsat_cli.rules import rule_of
from rwsat_cli.settings.parameters import params_in
from rwsat_cli.theory import best_prediction

_SERIES = ("source", "alpha", *PROCESS, "t_max")


def draw(figure: Figure, data: Plotted) -> None:
    summary = data.summary
    if "method" not in summary:
        summary = summary.assign(method="direct")
    # A cutoff that only grows with n does not start a new series of times.
    repeated = summary.duplicated([*ENSEMBLE, "method", "n", *_SERIES[:-1]]).any()
    if not repeated:
        summary = summary.assign(t_max=summary["t_max"].where(summary["method"] == "splitting"))
    for axes, panel, series in panels(figure, summary, (*ENSEMBLE, "method"), _SERIES):
        splitting = panel["method"] == "splitting"
        curves = []
        for one in series:
            y, se = _draw_splitting(axes, one) if splitting else _draw_times(axes, one)
            usable = (y.notna() & (se > 0)).to_numpy()
            n = one.rows["n"].to_numpy(float)[usable]
            if len(n) < 2:
                continue
            # Only the slopes are compared, so each line goes through the points' centre.
            centre = [np.average(v, weights=se[usable] ** -2) for v in (n, y[usable])]
            ends = np.array([n.min(), n.max()])
            for zeta in _fitted(data.fits_of("zeta").drop(columns="source"), panel, one, splitting):
                axes.plot(ends, centre[1] + zeta * (ends - centre[0]), color=one.colour, lw=0.8)
                explain(axes, "fitted slope", lw=0.8)
            for name, zeta in _predicted(data.theory, panel, one):
                line = centre[1] + zeta * (ends - centre[0])
                curves.append(Curve(f"slope by {name}", one.key, ends, line))
        draw_curves(axes, curves, series)
        label = r"$-\ln P$, mean over formulas" if splitting else r"$\ln t$, of the median"
        axes.set(xlabel=AXIS["n"], ylabel=label)


def _draw_times(axes: Axes, series: Series) -> tuple[pd.Series, pd.Series]:
    rows = series.rows
    logs = rows[["t_median", "t_mean", "t_mean_min"]].where(lambda t: t > 0).apply(np.log)
    se = rows["t_median_se"] / rows["t_median"]
    draw_points(axes, series, rows["n"], logs["t_median"], se)
    if logs["t_mean"].notna().any():
        mean = rows["n"], logs["t_mean"], rows["t_se"] / rows["t_mean"]
        draw_points(axes, series, *mean, mfc="none", label="")
        explain(axes, "of the mean", ls="", marker="o", mfc="none")
    bound = logs["t_mean_min"].where(rows["t_mean"].isna())
    draw_bounds(axes, series, rows["n"], bound, "^", "mean cut off: lower bound")
    return logs["t_median"], se


def _draw_splitting(axes: Axes, series: Series) -> tuple[pd.Series, pd.Series]:
    rows = series.rows
    draw_points(axes, series, rows["n"], -rows["log_p"], rows["log_p_se"])
    bound = -rows["log_mean_p"].where(rows["log_p"].isna())
    draw_bounds(axes, series, rows["n"], bound, "^", "populations died: of the mean $P$")
    return -rows["log_p"], rows["log_p_se"]


def _fitted(fit: pd.DataFrame, panel: Key, series: Series, splitting: bool) -> list[float]:
    own = (
        {"method": "splitting"}
        if splitting
        else {"method": "median", "t_max": None, "cutoff": None}
    )
    return matching(fit, panel | series.key | own)["value"].dropna().tolist()


def _predicted(theory: pd.DataFrame | None, panel: Key, series: Series) -> list[tuple[str, float]]:
    key = series.key
    if key["source"] is not None or key["restart"] is not None:
        return []
    place = {name: (panel | key)[name] for name in ("model", "k", "alpha", "rule", "params")}
    if theory is not None:
        rows = matching(theory, place | {"quantity": "zeta"})
        return list(zip(rows["method"], rows["value"], strict=True))
    best = best_prediction(
        "zeta",
        **place | {"k": int(place["k"]), "rule": rule_of(key), "params": params_in(key["params"])},
    )
    return [best] if best else []
