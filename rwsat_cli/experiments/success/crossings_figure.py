"""The crossings against n, with their limit."""

from matplotlib.figure import Figure

from rwsat_cli.experiments.plotted import Plotted
from rwsat_cli.plots.canvas import draw_points, panels
from rwsat_cli.plots.fitted import fitted_label
from rwsat_cli.plots.labels import ENSEMBLE, PROCESS, matching
from rwsat_cli.system.errors import InputError


def draw(figure: Figure, data: Plotted) -> None:
    if (crossings := data.fits_of("crossing")).empty:
        why = " ".join(data.analysis.fit.notes[:1]) or "It takes several sizes and ratios."
        raise InputError(f"these runs give no crossing to draw; try --kind success. {why}")
    for axes, panel, series in panels(figure, crossings, ENSEMBLE, (*PROCESS, "t_max", "method")):
        for one in series:
            draw_points(axes, one, one.rows["n"], one.rows["value"], one.rows["se"])
            if one.key["method"] != "energy":
                continue
            limits = matching(data.fits_of("threshold"), panel | one.key | {"method": "crossings"})
            for value, se in limits[["value", "se"]].to_numpy():
                label = fitted_label(r"$n \to \infty$: $\alpha$", value, se)
                axes.axhspan(value - se, value + se, color=one.colour, alpha=0.15, lw=0)
                axes.axhline(value, color=one.colour, lw=0.7, label=label, gid="explanation")
        axes.set(xlabel="smaller size, $n$", ylabel=r"crossing, $\alpha$", xscale="log")
