"""What a figure is drawn from, and the drawing of the kind that is asked for."""

from dataclasses import dataclass
from functools import cached_property, partial
from importlib import import_module
from typing import Any

import pandas as pd
import pyarrow as pa
from matplotlib.figure import Figure

from rwsat_cli.experiments.analysis.reports import Analysis
from rwsat_cli.experiments.experiment import Experiment
from rwsat_cli.experiments.registry import experiment_named, experiment_of_rows
from rwsat_cli.plots.labels import ENSEMBLE
from rwsat_cli.plots.style import styled_figure
from rwsat_cli.store.rows import Rows
from rwsat_cli.system.errors import InputError

_NOT_OF_A_PREDICTION = ["value", "format_version", "rwsat_version"]


@dataclass
class Plotted:
    """The runs of one experiment, a table of theory, or both."""

    runs: Rows | None
    theory_table: pa.Table | None = None

    @property
    def command(self) -> str:
        return self.runs.schema.command if self.runs else "theory"

    @property
    def rows(self) -> Rows:
        assert self.runs
        return self.runs

    @property
    def experiment(self) -> Experiment[Any]:
        return experiment_of_rows(self.command)

    @cached_property
    def analysis(self) -> Analysis:
        return Analysis(self.rows)

    @cached_property
    def summary(self) -> pd.DataFrame:
        return frame_of(self.analysis.summary.table)

    @cached_property
    def fit(self) -> pd.DataFrame:
        return frame_of(self.analysis.fit.table)

    @cached_property
    def theory(self) -> pd.DataFrame | None:
        if self.theory_table is None:
            return None
        frame = frame_of(self.theory_table)
        return frame.drop_duplicates(frame.columns.difference(_NOT_OF_A_PREDICTION))

    def varies(self, name: str) -> bool:
        """Whether some ensemble has several values of that column."""
        random = self.summary[self.summary["source_hash"].isna()]
        return bool(random.groupby(list(ENSEMBLE), dropna=False)[name].nunique().max() > 1)

    def fits_of(self, *quantities: str) -> pd.DataFrame:
        return self.fit[self.fit["quantity"].isin(quantities)]

    def scans_a_parameter(self) -> bool:
        """Whether a parameter has more values than the ratio and the size."""
        most = max((len(scan.values) for scan in self.analysis.scans), default=0)
        return most > self.summary[["alpha", "n"]].nunique().max()

    def fitting_kind(self) -> str:
        return experiment_named(self.command).fitting_figure(self)

    def draw(self, kind: str | None = None) -> Figure:
        """The figure of this kind, or by default the one that fits."""
        kind, figures = kind or self.fitting_kind(), experiment_named(self.command).figures
        if self.theory_table is not None:
            figures = figures | experiment_named("theory").figures
        if kind not in figures:
            raise InputError(
                f"--kind {kind} does not fit results of {self.command}; "
                f"choose from {', '.join(figures)}"
            )
        module = import_module(f"rwsat_cli.experiments.{figures[kind]}")
        return styled_figure(partial(module.draw, data=self))


def frame_of(table: pa.Table) -> pd.DataFrame:
    frame: pd.DataFrame = table.to_pandas()
    return frame
