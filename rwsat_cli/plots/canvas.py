"""The look of every figure: panels, colours, error bars and legends."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from rwsat_cli.plots.labels import ENSEMBLE, PROCESS, Key, described, differing, groups, title
from rwsat_cli.system.errors import InputError

# Okabe and Ito's palette for colour-blind readers, without its yellow, which is faint on white.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
_MARKERS = "osDPXhp"
_ALWAYS_NAMED = {*ENSEMBLE, *PROCESS, "source", "alpha", "n", "method", "order", "j"}
_MOST_PANELS = 12
_MOST_NAMED = 10
_LONGEST_INNER_LEGEND = 7


@dataclass(frozen=True)
class Series:
    key: Key
    rows: pd.DataFrame
    label: str
    colour: Any
    marker: str


def new_panels(figure: Figure, count: int, columns: int = 2) -> list[Axes]:
    if count > _MOST_PANELS:
        raise InputError(f"these results need {count} panels; plot fewer ensembles at a time")
    columns = min(count, columns)
    rows = math.ceil(count / columns)
    figure.set_size_inches((7.0 if columns == 1 else 6.0 * columns), 4.6 * rows)
    return [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def series_of(frame: pd.DataFrame, names: Sequence[str], lone: str = "measured") -> list[Series]:
    """One series for each value of `names`, labelled by what tells them apart."""
    found = list(groups(frame, names))
    count, shown = len(found), differing([key for key, _ in found])
    # Settings such as the cutoff are named only where nothing else tells two series apart.
    for name in sorted(shown - _ALWAYS_NAMED, key=lambda name: (name != "t_max", name)):
        if len({described(key, shown - {name}) for key, _ in found}) == count:
            shown.discard(name)
    shades = mpl.colormaps["viridis"](np.linspace(0, 0.9, count))
    named = set(np.linspace(0, count - 1, min(count, _MOST_NAMED)).round())
    return [
        Series(
            key,
            rows,
            (described(key, shown) or lone) if place in named else "",
            _COLOURS[place] if count <= len(_COLOURS) else shades[place],
            _MARKERS[place % len(_MARKERS)],
        )
        for place, (key, rows) in enumerate(found)
    ]


def panels(
    figure: Figure, frame: pd.DataFrame, by: Sequence[str], series_by: Sequence[str]
) -> Iterator[tuple[Axes, Key, list[Series]]]:
    """A titled panel for each value of `by`, which gets its legend once the caller has drawn."""
    found = list(groups(frame, by))
    for axes, (panel, rows) in zip(new_panels(figure, len(found)), found, strict=True):
        series = series_of(rows, series_by)
        axes.set_title(title(panel, [one.key for one in series]))
        yield axes, panel, series
        add_legend(axes)


def draw_points(
    axes: Axes, series: Series, x: ArrayLike, y: ArrayLike, se: ArrayLike, **style: Any
) -> None:
    x, y, se = (np.asarray(values, float) for values in (x, y, se))
    known = np.isfinite(y)
    style = {"color": series.colour, "marker": series.marker, "label": series.label} | style
    axes.errorbar(
        x[known], y[known], np.nan_to_num(se[..., known]), ls="", ms=4.5, capsize=2, **style
    )


def draw_bounds(
    axes: Axes, series: Series, x: ArrayLike, y: ArrayLike, mark: str, why: str
) -> None:
    """Open triangles that point to where the true value lies."""
    if np.isfinite(np.asarray(y, float)).any():
        axes.plot(x, y, ls="", marker=mark, mfc="none", color=series.colour)
        explain(axes, why, ls="", marker=mark, mfc="none")


def draw_band(axes: Axes, series: Series, x: ArrayLike, y: ArrayLike, se: ArrayLike) -> None:
    y, se = np.asarray(y, float), np.nan_to_num(np.asarray(se, float))
    axes.plot(x, y, color=series.colour, lw=1.2, label=series.label)
    axes.fill_between(x, y - se, y + se, color=series.colour, alpha=0.25, lw=0)


def explain(axes: Axes, label: str, **style: Any) -> None:
    """A legend entry, in black, for a mark that several series use."""
    if label not in [line.get_label() for line in axes.lines]:
        axes.plot([], [], color="black", label=label, gid="explanation", **style)


def add_legend(axes: Axes) -> None:
    entries = list(zip(*axes.get_legend_handles_labels(), strict=True))
    # An error bar's handle is a tuple; those of the data come before the explanations.
    entries.sort(key=lambda e: not isinstance(e[0], tuple) and e[0].get_gid() == "explanation")
    if not entries:
        return
    handles, labels = zip(*entries, strict=True)
    if len(entries) > _LONGEST_INNER_LEGEND:
        figure = axes.figure
        assert isinstance(figure, Figure)
        figure.set_figwidth(figure.get_figwidth() + 2 / math.ceil(len(figure.axes) / 2))
        axes.legend(handles, labels, loc="upper left", bbox_to_anchor=(1.01, 1), fontsize=8)
    else:
        axes.legend(handles, labels, loc="best")
