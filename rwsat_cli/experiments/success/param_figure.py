"""The share of solved runs against a rule's parameter."""

from matplotlib.figure import Figure

from rwsat_cli.experiments.analysis.scan_figure import draw_scans
from rwsat_cli.experiments.plotted import Plotted
from rwsat_cli.plots.labels import AXIS


def draw(figure: Figure, data: Plotted) -> None:
    draw_scans(figure, data, "p_solved", "p_solved_se", ylabel=AXIS["p_solved"])
