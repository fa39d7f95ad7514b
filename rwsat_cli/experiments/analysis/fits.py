"""Every fit that a summary supports, as a table that joins with the theory's."""

from collections.abc import Callable, Iterable
from dataclasses import asdict, replace
from typing import Any

import pyarrow as pa

from rwsat_cli.experiments.analysis.entry import Entry
from rwsat_cli.experiments.analysis.notes import Remark, varying, worded
from rwsat_cli.experiments.analysis.series import Outcome, grouped
from rwsat_cli.rules import RULE_COLUMNS
from rwsat_cli.rules.custom import FORMULAS
from rwsat_cli.store.columns import COMMON, INTEGER, REAL, TEXT, Column, arrow_schema, in_file_order

COLUMNS = in_file_order(
    [
        Column("quantity", TEXT, "What was fitted, under its name in `theory`."),
        Column("method", TEXT, "The estimator."),
        *(COMMON[name] for name in ("model", "k")),
        replace(COMMON["alpha"], meaning="The ratio; null for a threshold."),
        *(COMMON[name] for name in ("rule", "rule_param", "params", "model_params", *FORMULAS)),
        Column("value", REAL, "The estimate. `zeta` is positive."),
        Column("se", REAL, "Its standard error."),
        Column("chi2_dof", REAL, "Chi-square per degree of freedom; null if there is none."),
        Column("points", INTEGER, "The sizes or ratios used."),
        COMMON["restart"],
        Column("t_max", REAL, "The cutoff, where the quantity depends on it; else null."),
    ]
)
PROCESS = ("model", "model_params", "k", *RULE_COLUMNS, "restart")

_POOR = "A fit's chi-square is poor. Its error is scaled up to match, but its form may be wrong."

Place = dict[str, Any]


def fit_table(
    fits: Callable[[list[Entry]], Iterable[Outcome]], entries: list[Entry]
) -> tuple[pa.Table, list[str]]:
    """The table and its notes. A fit speaks of an ensemble, so files have none."""
    records: list[Place] = []
    remarks: list[tuple[Place, Remark]] = []
    places = []
    for sweep in grouped((entry for entry in entries if entry["source_hash"] is None), PROCESS):
        for outcome in fits(sweep):
            places.append(place := {name: sweep[0][name] for name in PROCESS} | outcome.place)
            if fitted := outcome.fitted:
                names = {"quantity": outcome.quantity, "method": outcome.method}
                chi2_dof = fitted.chi2_dof if fitted.dof else None
                records.append(place | names | asdict(fitted) | {"chi2_dof": chi2_dof})
                if fitted.is_poor:
                    outcome.noting(_POOR, f"{outcome.quantity} by {outcome.method}")
            remarks += [(place, remark) for remark in outcome.remarks]
    return pa.Table.from_pylist(records, arrow_schema(COLUMNS)), worded(remarks, varying(places))
