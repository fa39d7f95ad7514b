"""The points that a figure of times can show."""

import pandas as pd

from rwsat_cli.experiments.plotted import Plotted
from rwsat_cli.system.errors import InputError


def timed_summary(data: Plotted) -> pd.DataFrame:
    timed = data.summary.dropna(subset="t_mean_min")
    if timed.empty:
        raise InputError(
            "these runs hold no resolution times: their formulas are unsatisfiable, or they "
            "are by splitting, which --kind escape draws"
        )
    return timed
