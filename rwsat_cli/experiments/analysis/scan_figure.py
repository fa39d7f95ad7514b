"""A statistic against a rule's parameter, with the best value marked."""

import pandas as pd
from matplotlib.figure import Figure

from rwsat_cli.experiments.analysis.tuning import FEWEST_VALUES
from rwsat_cli.experiments.plotted import Plotted
from rwsat_cli.plots.canvas import draw_bounds, draw_points, panels
from rwsat_cli.plots.fitted import draw_place, fits_in
from rwsat_cli.plots.labels import ENSEMBLE, PROCESS, parameter_axis, symbol
from rwsat_cli.system.errors import InputError


def draw_scans(figure: Figure, data: Plotted, value: str, error: str, **look: str) -> None:
    """`look` sets the vertical axis. A point without a value is marked at its cutoff."""
    records = [
        scan.place
        | {"param": scan.name, "x": x, "end": entry["t_max"]}
        | {name: entry.values.get(name) for name in (value, error)}
        for scan in data.analysis.scans
        for x, entry in zip(scan.values, scan.entries, strict=True)
    ]
    if not records:
        raise InputError(f"no parameter has {FEWEST_VALUES} values here; sweep one with --param")
    frame = pd.DataFrame(records).astype({value: float, error: float})
    series_by = ("source", "alpha", "n", *PROCESS, "t_max")
    for axes, panel, series in panels(figure, frame, (*ENSEMBLE, "param"), series_by):
        for one in series:
            rows = one.rows
            draw_points(axes, one, rows["x"], rows[value], rows[error])
            cut_off = rows["end"].where(rows[value].isna())
            draw_bounds(axes, one, rows["x"], cut_off, "^", "lower bound: runs cut off")
            whose = f"{one.name}: " * (len(series) > 1)
            for best in fits_in(data.fits_of("best-param"), panel | one.key):
                draw_place(axes, f"{whose}best {symbol(panel['param'])}", best, one.colour)
        rules = (one.key["rule"] for one in series)
        axes.set(xlabel=parameter_axis(panel["param"], rules), **look)
