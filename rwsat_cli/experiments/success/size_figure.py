"""The steps to 99% certainty against n, with the fitted exponent."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from rwsat_cli.experiments.plotted import Plotted
from rwsat_cli.plots.canvas import draw_points, explain, panels
from rwsat_cli.plots.fitted import fitted_label
from rwsat_cli.plots.labels import AXIS, ENSEMBLE, PROCESS, matching
from rwsat_cli.system.errors import InputError


def certain_summary(data: Plotted) -> pd.DataFrame:
    certain = data.summary.dropna(subset="tts99_best")
    if certain.empty:
        raise InputError(
            "these runs give no time to 99% certainty: it takes several --runs on each formula, "
            "with its own signs, and a solution on over half of the formulas"
        )
    return certain


def draw(figure: Figure, data: Plotted) -> None:
    by = ("source", "alpha", *PROCESS)
    summary = certain_summary(data).sort_values("t_max")
    longest = summary.drop_duplicates([*ENSEMBLE, *by, "n"], keep="last").sort_values("n")
    for axes, panel, series in panels(figure, longest, ENSEMBLE, by):
        for one in series:
            n, best, se = (one.rows[name] for name in ("n", "tts99_best", "tts99_best_se"))
            draw_points(axes, one, n, best, se)
            draw_points(axes, one, n, one.rows["tts99"], one.rows["tts99_se"], mfc="none", label="")
            fits = matching(data.fits_of("tts-exponent"), panel | one.key).dropna(subset="value")
            for rate, error in fits[["value", "se"]].to_numpy():
                line = np.exp(np.log(best).mean() + rate * (n - n.mean()))
                label = fitted_label("exponent", rate, error)
                axes.plot(n, line, color=one.colour, lw=0.8, label=label, gid="explanation")
        explain(axes, "at the best cutoff", ls="", marker="o")
        explain(axes, "at the longest cutoff", ls="", marker="o", mfc="none")
        axes.set(xlabel=AXIS["n"], ylabel=AXIS["tts99"], yscale="log")
