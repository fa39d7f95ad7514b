"""Tables as aligned text. A number is never cut short or folded to fit a terminal."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, TextIO

from rwsat_cli.cli.screen import BOLD, printable, say, say_wrapped
from rwsat_cli.store.columns import COMMON
from rwsat_cli.store.migrations import is_implied

Record = Mapping[str, Any]
MISSING = "-"


def cell_text(value: object, digits: int = 6) -> str:
    if value is None:
        return MISSING
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.{digits}g}"
    if isinstance(value, list):
        items = [cell_text(item, 3) for item in value[:4]] + ["..."] * (len(value) > 4)
        return f"[{', '.join(items)}]"
    return printable(str(value))


def with_error(value: float | None, error: float | None) -> str:
    """As physicists write it: 0.40381(52) is 0.40381 +- 0.00052."""
    if value is None or not error or not math.isfinite(value + error):
        return cell_text(value, 5)
    last = int(f"{error:.1e}".partition("e")[2]) - 1
    if abs(value) > error * 1e12:
        return cell_text(value, 10)
    exponent = math.floor(math.log10(max(abs(value), error)))
    if -5 < exponent < 5 and last <= 0:
        shown = f"{error:.1f}" if last == -1 else f"{error / 10.0**last:.0f}"
        return f"{value:.{-last}f}({shown})"
    if 0 < exponent < 5:
        return f"{round(value, -last):.0f}({round(error, -last):.0f})"
    scale = 10.0**exponent
    return f"{with_error(value / scale, error / scale)}e{exponent:+03}"


def split_constants(records: Sequence[Record], names: Sequence[str]) -> tuple[str, list[str]]:
    """Text for those of the named columns that are the same throughout, and the others' names."""
    names = [n for n in names if not all(is_implied(COMMON.get(n), row) for row in records)]
    if all(row.get("cutoff") for row in records):
        names = [name for name in names if name != "t_max"]
    differing = [name for name in names if any(row[name] != records[0][name] for row in records)]
    same = [
        f"{name} = {cell_text(records[0][name], 12)}"
        for name in names
        if name not in differing and records and records[0][name] is not None
    ]
    return ", ".join(same), differing


def show_columns(title: str, columns: Mapping[str, Sequence[str]], stream: TextIO) -> None:
    """Print columns of ready text under their headings. One with no value at all is left out."""
    say_wrapped(title, stream, BOLD)
    filled = [[name, *cells] for name, cells in columns.items() if set(cells) - {MISSING}]
    widths = [max(map(len, column)) for column in filled]
    for number, cells in enumerate(zip(*filled, strict=True)):
        line = "  ".join(cell.rjust(width) for cell, width in zip(cells, widths, strict=True))
        say(f"  {line}", stream, None if number else BOLD)


def show_records(title: str, records: Sequence[Record], stream: TextIO) -> None:
    """Any table: what its rows share goes in the title."""
    names = list(records[0]) if records else []
    same, differing = split_constants(records, names) if len(records) > 1 else ("", names)
    columns = {name: [cell_text(row[name], 10) for row in records] for name in differing}
    show_columns(f"{title}: {same}" if same else title, columns, stream)
