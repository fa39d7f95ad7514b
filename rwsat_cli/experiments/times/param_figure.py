"""The median time against a rule's parameter."""

from matplotlib.figure import Figure

from rwsat_cli.experiments.analysis.scan_figure import draw_scans
from rwsat_cli.experiments.plotted import Plotted


def draw(figure: Figure, data: Plotted) -> None:
    label = "median flips per clause, $t$"
    draw_scans(figure, data, "t_median", "t_median_se", ylabel=label, yscale="log")
