"""The mean resolution time against alpha."""

import numpy as np
from matplotlib.figure import Figure

from rwsat_cli.experiments.plotted import Plotted
from rwsat_cli.experiments.times.timed import timed_summary
from rwsat_cli.plots.canvas import draw_bounds, draw_points, panels
from rwsat_cli.plots.curves import Recipe, against_alpha, draw_curves, tabulated
from rwsat_cli.plots.fitted import draw_fits
from rwsat_cli.plots.labels import AXIS, ENSEMBLE, PROCESS

_SERIES = ("source", "n", *PROCESS, "t_max")
_PADE = Recipe("tres", "pade", 4, only_where_settled=True)
_OF_THE_PAPER = (Recipe("tres", "cluster", 2), Recipe("tres", "markov"))
_WIDEST_LINEAR_RANGE = 50


def draw(figure: Figure, data: Plotted) -> None:
    summary = timed_summary(data)
    repeated = summary.duplicated([*ENSEMBLE, "alpha", *_SERIES[:-1]]).any()
    for axes, panel, series in panels(
        figure, summary, ENSEMBLE, _SERIES[: None if repeated else -1]
    ):
        for one in series:
            rows = one.rows
            draw_points(axes, one, rows["alpha"], rows["t_mean"], rows["t_se"])
            bound = rows["t_mean_min"].where(rows["t_mean"].isna())
            draw_bounds(axes, one, rows["alpha"], bound, "^", "lower bound: runs cut off")
        top = 1.15 * axes.get_ylim()[1]
        draw_fits(axes, data.fits_of("tres", "threshold"), panel, series)
        low, high = data.ratios_shown(axes)
        times = np.concatenate([one.rows["t_mean_min"] for one in series])
        if times.min() > 0 and times.max() > _WIDEST_LINEAR_RANGE * times.min():
            axes.set(yscale="log", ylim=(times.min() / 2, 2 * times.max()))
        else:
            axes.set_ylim(0, top)
        if data.theory is not None:
            curves = tabulated(data.theory, ["tres"], panel, "alpha")
        else:
            only_walk = all(one.key["rule"] == "walk" for one in series)
            usual = (_PADE, *(_OF_THE_PAPER if only_walk else ()))
            curves = against_alpha(data.recipes(usual, "tres"), panel, series, low, high)
        draw_curves(axes, curves, series)
        axes.set(xlabel=AXIS["alpha"], ylabel=AXIS["tres"])
