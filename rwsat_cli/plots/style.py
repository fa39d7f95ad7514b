"""The style of every figure, and a figure's bytes as a file."""

import io
import warnings
from collections.abc import Callable
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

# Starting from the defaults keeps a user's matplotlibrc, which may ask for LaTeX, out of it.
_STYLE: list[str | dict[str, Any]] = [
    "default",
    {
        "axes.axisbelow": True,
        "axes.grid": True,
        "axes.spines.right": False,
        "axes.spines.top": False,
        "axes.titlesize": 11,
        "font.size": 11,
        "grid.color": "0.92",
        "legend.edgecolor": "none",
        "legend.fontsize": 9,
        "pdf.fonttype": 42,
        "savefig.dpi": 150,
        "svg.hashsalt": "rwsat",
    },
]
# Without a date, the same results give the same file.
_METADATA = {"png": {}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}


def styled_figure(draw: Callable[[Figure], None]) -> Figure:
    with matplotlib.style.context(_STYLE):
        figure = Figure(layout="constrained")
        draw(figure)
    return figure


def encoded(figure: Figure, file_format: str) -> bytes:
    content = io.BytesIO()
    with matplotlib.style.context(_STYLE), warnings.catch_warnings():
        # A file's name may be in a script that the font lacks, which shows as boxes.
        warnings.filterwarnings("ignore", "(Glyph|Matplotlib currently does not support)")
        figure.savefig(content, format=file_format, metadata=_METADATA[file_format])
    return content.getvalue()
