"""The plateau's height against alpha."""

from matplotlib.figure import Figure

from rwsat_cli.experiments.plotted import Plotted
from rwsat_cli.plots.canvas import draw_bounds, draw_points, explain, panels
from rwsat_cli.plots.curves import Recipe, against_alpha, draw_curves, tabulated
from rwsat_cli.plots.fitted import draw_fits
from rwsat_cli.plots.labels import AXIS, ENSEMBLE, PROCESS, Key

_SERIES = ("source", "n", *PROCESS, "t_min", "t_max")


def draw(figure: Figure, data: Plotted) -> None:
    # A window that changes only with alpha does not start a new series.
    summary = data.summary
    repeated = summary.duplicated([*ENSEMBLE, "alpha", *_SERIES[:-2]]).any()
    for axes, panel, series in panels(
        figure, summary, ENSEMBLE, _SERIES[: None if repeated else -2]
    ):
        for one in series:
            rows = one.rows
            left = (rows["solved_fraction"] > 0) & (rows["phi0"] > 0)
            drifting = rows["drifting"].eq(True) & ~left
            alpha, phi0, se = rows["alpha"], rows["phi0"], rows["phi0_se"]
            draw_points(axes, one, alpha, phi0.mask(left | drifting), se)
            draw_bounds(axes, one, alpha, phi0.where(left), "^", "some runs solved: too low")
            if drifting.any():
                draw_points(axes, one, alpha, phi0.where(drifting), se, mfc="none", label="")
                explain(axes, "still relaxing", ls="", marker="o", mfc="none")
        draw_fits(axes, data.fit, panel, series)
        low, high = axes.get_xlim()
        top = axes.get_ylim()[1]
        if data.theory is not None:
            quantities = ["plateau", "ground-state", "moments"]
            curves = tabulated(data.theory, quantities, panel, "alpha")
        else:
            curves = against_alpha(_recipes(panel), panel, series, max(low, 0), high)
        draw_curves(axes, curves, series)
        top = min(axes.get_ylim()[1], 1.5 * top)
        axes.set(xlabel=AXIS["alpha"], ylabel=AXIS["plateau"], ylim=(-top / 40, top))


def _recipes(panel: Key) -> list[Recipe]:
    if panel["k"] == 1:
        return [Recipe("plateau", "exact"), Recipe("ground-state", "exact")]
    moments = [Recipe("moments", "first"), Recipe("moments", "second")]
    plateaus = [Recipe("plateau", "rate-equations"), Recipe("plateau", "markov")]
    return plateaus + (moments if panel["model"] == "xor" else [])
