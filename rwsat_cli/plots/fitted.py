"""Fits, drawn over the points that they were made from."""

import math
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from rwsat_cli.plots.canvas import Series, draw_points, explain
from rwsat_cli.plots.labels import PROCESS, Key, groups, matching


def draw_fits(axes: Axes, fit: pd.DataFrame, panel: Key, series: list[Series]) -> None:
    """Values at infinite n as stars, and the threshold as a band of one standard error."""
    found = list(groups(matching(fit.dropna(subset="value"), panel), PROCESS))
    for process, rows in found:
        own = next(one for one in series if process.items() <= one.key.items())
        colour = "black" if len(found) == 1 else own.colour
        limit = rows[rows["method"] == "extrapolation"]
        if len(limit):
            values = limit["alpha"], limit["value"], limit["se"]
            draw_points(axes, own, *values, color=colour, marker="*", label="", zorder=3)
            explain(axes, r"$n \to \infty$", ls="", marker="*")
        if len({one.key["rule"] for one in series}) > 1:
            # Ratios that suit a comparison of rules are too coarse to place their thresholds.
            continue
        for value, se in rows.loc[rows["quantity"] == "threshold", ["value", "se"]].to_numpy():
            draw_fitted_place(axes, r"fitted $\alpha_d$", value, se, colour)


def draw_fitted_place(axes: Axes, name: str, value: float, se: float, colour: Any) -> None:
    """A vertical line in a band of one standard error."""
    label = fitted_label(name, value, se)
    axes.axvspan(value - se, value + se, color=colour, alpha=0.15, lw=0)
    axes.axvline(value, color=colour, lw=0.7, label=label, gid="explanation")


def fitted_label(name: str, value: float, se: float) -> str:
    digits = max(1 - math.floor(math.log10(se)), 0)
    return rf"{name} = {value:.{digits}f} $\pm$ {se:.{digits}f}"
