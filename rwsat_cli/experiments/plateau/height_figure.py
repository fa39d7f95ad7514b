"""The plateau's height against alpha."""

from matplotlib.figure import Figure

from rwsat_cli.experiments.plotted import Plotted
from rwsat_cli.plots.canvas import draw_bounds, draw_points, panels
from rwsat_cli.plots.curves import Recipe, against_alpha, draw_curves, tabulated
from rwsat_cli.plots.fitted import draw_fits
from rwsat_cli.plots.labels import AXIS, ENSEMBLE, PROCESS, Key

_SERIES = ("source", "n", *PROCESS, "t_min", "t_max")
_QUANTITIES = ("plateau", "ground-state", "moments")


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
            draw_bounds(axes, one, alpha, phi0.where(left), "^", "lower bound: some runs solved")
            if drifting.any():
                draw_points(
                    axes, one, alpha, phi0.where(drifting), se, "still relaxing", mfc="none"
                )
        draw_fits(axes, data.fit, panel, series)
        low, high = data.ratios_shown(axes)
        top = axes.get_ylim()[1]
        if data.theory is not None:
            curves = tabulated(data.theory, _QUANTITIES, panel, "alpha")
        else:
            recipes = data.recipes(_recipes(panel), *_QUANTITIES)
            curves = against_alpha(recipes, panel, series, low, high)
        draw_curves(axes, curves, series)
        top = min(axes.get_ylim()[1], 1.5 * top)
        axes.set(xlabel=AXIS["alpha"], ylabel=AXIS["plateau"], ylim=(-top / 40, top))


def _recipes(panel: Key) -> list[Recipe]:
    if panel["k"] == 1:
        return [Recipe("plateau", "exact"), Recipe("ground-state", "exact")]
    moments = [Recipe("moments", "first"), Recipe("moments", "second")]
    plateaus = [Recipe("plateau", "rate-equations"), Recipe("plateau", "markov")]
    return plateaus + (moments if panel["model"] == "xor" else [])
