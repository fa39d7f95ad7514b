"""Summaries and fits on the screen, with the best prediction beside each measurement."""

import itertools
import math
from collections.abc import Sequence
from typing import TextIO

from rwsat_cli.cli.screen import say, show_notes
from rwsat_cli.cli.tabulate import (
    MISSING,
    Record,
    cell_text,
    show_columns,
    split_constants,
    with_error,
)
from rwsat_cli.experiments.analysis.entry import Statistic
from rwsat_cli.experiments.analysis.fits import PROCESS
from rwsat_cli.experiments.analysis.reports import COUNTS, Analysis, Report
from rwsat_cli.rules import rule_of
from rwsat_cli.settings.parameters import params_in

_MOST_POINTS, _MOST_TIMES = 200, 11
_UNSHOWN = ("command", "m", "source_hash")


def show_summary(analysis: Analysis, stream: TextIO, *, whole: bool = False) -> None:
    experiment, summary = analysis.experiment, analysis.summary
    table, notes = summary.table, list(summary.notes)
    if table.num_rows:
        point = [column.name for column in experiment.schema.point_columns]
        records = table.to_pylist() if whole else _excerpt(summary, point)
        if len(records) < table.num_rows:
            notes.append(
                f"These are {len(records):,} of {table.num_rows:,} rows; "
                "`rwsat analyze FILE --table summary` shows all."
            )
        unshown: set[str | None] = {*_UNSHOWN, *experiment.unshown}
        unshown.update(*((one.error, one.at_least) for one in experiment.statistics))
        names = [*point, *(column.name for column in COUNTS)]
        same, differing = split_constants(records, [name for name in names if name not in unshown])
        if len({row["source"] for row in records}) < len({row["source_hash"] for row in records}):
            differing.append("source_hash")
        columns = _setting_columns(records, differing)
        for one in experiment.statistics:
            is_worth_showing = one.is_shown_if_zero or any(row[one.name] for row in records)
            if one.name not in unshown and is_worth_showing:
                heading = one.name.removesuffix("_fraction")
                columns[heading] = [_statistic(row, one) for row in records]
        command = experiment.schema.command
        if quantity := experiment.predicted:
            heading = "theory" if quantity == command else f"{quantity} in theory"
            columns[heading] = [_prediction(quantity, row) for row in records]
        show_columns(f"{command}: {same}", columns, stream)
    show_notes(notes, stream)


def show_fit(fit: Report, stream: TextIO, *, whole: bool = False) -> None:
    records = (fit.table if whole else fit.table.slice(0, _MOST_POINTS)).to_pylist()
    notes = list(fit.notes)
    if len(records) < fit.table.num_rows:
        notes.append("There are more fits; `rwsat analyze FILE --table fit` shows all.")
    if records:
        process = [*PROCESS, "t_max"]
        process.insert(process.index("rule"), "alpha")
        same, differing = split_constants(records, process)
        columns = _setting_columns(records, ["quantity", "method", *differing])
        columns["value"] = [with_error(row["value"], row["se"]) for row in records]
        columns["chi2/dof"] = [cell_text(row["chi2_dof"], 3) for row in records]
        columns["points"] = [cell_text(row["points"]) for row in records]
        columns["theory"] = [_prediction(row["quantity"], row) for row in records]
        say("", stream)
        show_columns(f"fit: {same}", columns, stream)
    show_notes(notes, stream)


def _excerpt(summary: Report, point: Sequence[str]) -> list[Record]:
    """The first points, and of a trajectory a few even times."""
    rows = (row for batch in summary.table.to_batches(1024) for row in batch.to_pylist())
    records: list[Record] = []
    for _, group in itertools.groupby(rows, lambda row: [row[name] for name in point]):
        times = list(group)
        step = (
            math.ceil((len(times) - 1) / (_MOST_TIMES - 1)) if len(times) > 2 * _MOST_TIMES else 1
        )
        records += [*times[:-1:step], times[-1]]
        if len(records) >= _MOST_POINTS:
            break
    return records


def _setting_columns(records: Sequence[Record], names: Sequence[str]) -> dict[str, list[str]]:
    return {name: [_setting(row, name) for row in records] for name in names}


def _setting(row: Record, name: str) -> str:
    """A file's ratio is m / n, whose digits nobody chose."""
    return cell_text(row[name], 4 if name == "alpha" and row.get("source") else 12)


def _statistic(row: Record, statistic: Statistic) -> str:
    value = row[statistic.name]
    if value is None and statistic.at_least and row[statistic.at_least] is not None:
        return f"> {row[statistic.at_least]:.4g}"
    if statistic.error:
        return with_error(value, row[statistic.error])
    if statistic.name.endswith("_fraction") and value is not None:
        # One run in a million that is censored must not read as none.
        return f"{value if value in (0, 1) else min(max(value, 0.001), 0.999):.1%}"
    return cell_text(value)


def _prediction(quantity: str, row: Record) -> str:
    """Theory is for random formulas without restarts."""
    if row.get("source_hash") or row["restart"] or row["alpha"] is None:
        return MISSING
    from rwsat_cli.theory import best_prediction

    best = best_prediction(
        quantity,
        row["model"],
        row["k"],
        row["alpha"],
        rule_of(row),
        params_in(row["params"]),
        rough=True,
    )
    return MISSING if best is None else f"{best[1]:#.4g} {best[0]}"
