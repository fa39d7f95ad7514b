"""Summaries and fits on the screen, with the best prediction beside each measurement."""

import itertools
import math
from collections.abc import Sequence
from typing import TextIO

import numpy as np

from rwsat_cli.cli.screen import say, show_notes
from rwsat_cli.cli.tabulate import (
    MISSING,
    Record,
    cell_text,
    show_columns,
    split_constants,
    with_error,
)
from rwsat_cli.experiments.analysis import comparison
from rwsat_cli.experiments.analysis.entry import Statistic
from rwsat_cli.experiments.analysis.fits import PROCESS
from rwsat_cli.experiments.analysis.reports import COUNTS, Analysis, Report
from rwsat_cli.rules import rule_of
from rwsat_cli.settings.parameters import params_in
from rwsat_cli.store.pieces import group_rows
from rwsat_cli.store.rows import changes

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
        unshown.update(*((one.error, one.low, one.high) for one in experiment.statistics))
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
            predictions = [_prediction(quantity, row) for row in records]
            columns[_with_accuracy(heading, quantity)] = predictions
        show_columns(f"{command}: {same}", columns, stream)
    show_notes(notes, stream)


def show_comparison(analysis: Analysis, stream: TextIO) -> None:
    if records := analysis.compare.table.to_pylist():
        point = analysis.experiment.schema.point_columns
        names = [one.name for one in (*point, *comparison.OTHER, comparison.FORMULAS)]
        same, differing = split_constants(records, [one for one in names if one not in _UNSHOWN])
        columns = _setting_columns(records, differing)
        columns["ratio of steps"] = [_statistic(row, comparison.STATISTICS[0]) for row in records]
        show_columns(f"compare: {same}", columns, stream)
    show_notes(analysis.compare.notes, stream)


def show_fit(fit: Report, stream: TextIO, *, whole: bool = False) -> None:
    records = (fit.table if whole else fit.table.slice(0, _MOST_POINTS)).to_pylist()
    notes = list(fit.notes)
    if len(records) < fit.table.num_rows:
        notes.append("There are more fits; `rwsat analyze FILE --table fit` shows all.")
    if records:
        process = [*PROCESS, "t_max", "cutoff", "param"]
        process[process.index("rule") : process.index("rule")] = ["source", "n", "n_next", "alpha"]
        same, differing = split_constants(records, process)
        columns = _setting_columns(records, ["quantity", "method", *differing])
        columns["value"] = [
            _bounds(row["low"], row["high"]) or with_error(row["value"], row["se"])
            for row in records
        ]
        columns["chi2/dof"] = [cell_text(row["chi2_dof"], 3) for row in records]
        columns["points"] = [cell_text(row["points"]) for row in records]
        for quantity in dict.fromkeys(row["quantity"] for row in records):
            columns[_with_accuracy("theory", quantity)] = [
                _prediction(quantity, row) if row["quantity"] == quantity else MISSING
                for row in records
            ]
        say("", stream)
        show_columns(f"fit: {same}", columns, stream)
    show_notes(notes, stream)


def _excerpt(summary: Report, point: Sequence[str]) -> list[Record]:
    """The first points, and of a trajectory a few even times."""
    _, point_of_row = group_rows(summary.table.select(point))
    rows: list[int] = []
    for start, end in itertools.pairwise([*np.flatnonzero(changes(point_of_row)), None]):
        times = range(len(point_of_row))[start:end]
        step = (
            math.ceil((len(times) - 1) / (_MOST_TIMES - 1)) if len(times) > 2 * _MOST_TIMES else 1
        )
        rows += [*times[:-1:step], times[-1]]
        if len(rows) >= _MOST_POINTS:
            break
    return list(summary.table.take(rows).to_pylist())


def _setting_columns(records: Sequence[Record], names: Sequence[str]) -> dict[str, list[str]]:
    return {name: [_setting(row, name) for row in records] for name in names}


def _setting(row: Record, name: str) -> str:
    """A file's ratio is m / n, whose digits nobody chose."""
    return cell_text(row[name], 4 if name == "alpha" and row.get("source") else 12)


def _statistic(row: Record, statistic: Statistic) -> str:
    value = row[statistic.name]
    low, high = (row[name] if name else None for name in (statistic.low, statistic.high))
    if value is None:
        return _bounds(low, high) or MISSING
    if statistic.error:
        if row[statistic.error] == 0 and None not in (low, high) and low != high:
            return _bounds(low, high) or MISSING
        return with_error(value, row[statistic.error])
    if not statistic.name.endswith("_fraction"):
        return cell_text(value)
    return (
        _per_cent(value)
        if high is None or high == value
        else f"{_per_cent(value)[:-1]} to {_per_cent(high)}"
    )


def _per_cent(fraction: float) -> str:
    # One run in a million that is censored must not read as none.
    return f"{fraction if fraction in (0, 1) else min(max(fraction, 0.001), 0.999):.1%}"


def _bounds(low: float | None, high: float | None) -> str | None:
    if high is None:
        return None if low is None else f"> {low:.4g}"
    return f"< {high:.4g}" if low is None else f"{low:.4g} to {high:.4g}"


def _with_accuracy(heading: str, quantity: str) -> str:
    from rwsat_cli.theory.best import ACCURACY

    return f"{heading} +-{ACCURACY[quantity]:.0%}" if quantity in ACCURACY else heading


def _prediction(quantity: str, row: Record) -> str:
    """Theory is for random formulas without restarts."""
    if row.get("source_hash") or row["restart"] or row["alpha"] is None:
        return MISSING
    from rwsat_cli.theory import best_prediction

    place = row["model"], row["k"], row["alpha"], rule_of(row), params_in(row["params"])
    best = best_prediction(quantity, *place)
    return MISSING if best is None else f"{best[1]:#.4g} {best[0]}"
