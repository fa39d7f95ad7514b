"""Tables as aligned text. A number is never cut short to fit a terminal."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, TextIO

from rwsat_cli.cli.screen import BOLD, printable, say, say_wrapped, width_of

Record = Mapping[str, Any]
MISSING = "-"
_ROOM_FOR_NUMBERS, _LONGEST_KEPT_KEY = 32, 12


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
    hidden = {"rule_param"} if "params" in names else set()
    hidden |= {"t_max"} if all(row.get("cutoff") for row in records) else set()
    names = [name for name in names if name not in hidden]
    differing = [name for name in names if any(row[name] != records[0][name] for row in records)]
    same = [
        _assignment(name, records[0][name])
        for name in names
        if name not in differing and records and records[0][name] is not None
    ]
    return ", ".join(same), differing


def _assignment(name: str, value: object) -> str:
    if name in ("params", "model_params"):
        return str(value).replace("=", " = ").replace(",", ", ")
    return f"{name} = {cell_text(value, 12)}"


def show_columns(
    title: str, columns: Mapping[str, Sequence[str]], stream: TextIO, keys: int = 1
) -> None:
    """Print columns of ready text under their headings. One with no value at all is left out.

    A table too wide for the screen goes on below, where its first `keys` columns come again.
    So do the marks of notes, which have no heading.
    """
    say_wrapped(title, stream, BOLD)
    room = width_of(stream) or math.inf
    columns, legend = _abbreviated(columns, keys, room)
    filled = [name for name, cells in columns.items() if set(cells) - {MISSING, ""}]
    keys = len(set(filled) & set(list(columns)[:keys]))
    aligned = [
        [f"  {cell:>{width}}" for cell in (name, *columns[name])]
        for name in filled
        if (width := max(map(len, (name, *columns[name]))))
    ]
    marks = [aligned.pop()] if any(columns.get("", ())) else []
    parts = [aligned[:keys]]
    for column in aligned[keys:]:
        if (
            len(parts[-1]) > keys
            and sum(len(one[0]) for one in (*parts[-1], column, *marks)) > room
        ):
            parts.append(aligned[:keys])
        parts[-1].append(column)
    for part in parts:
        for number, cells in enumerate(zip(*part, *marks, strict=True)):
            say("".join(cells).rstrip(), stream, None if number else BOLD)
    for line in legend:
        say_wrapped(line, stream)


def _abbreviated(
    columns: Mapping[str, Sequence[str]], keys: int, room: float
) -> tuple[Mapping[str, Sequence[str]], list[str]]:
    """Where the keys leave no room for a number, the wordiest share one column of tags."""
    widths = {name: 2 + max(map(len, (name, *cells))) for name, cells in columns.items()}
    names = [name for name in list(columns)[:keys] if set(columns[name]) - {MISSING}]
    excess = sum(widths[name] for name in names) + _ROOM_FOR_NUMBERS - room
    wordy = []
    for name in sorted(names, key=widths.__getitem__, reverse=True):
        if excess > 0 and max(map(len, columns[name])) > _LONGEST_KEPT_KEY:
            wordy.append(name)
            excess -= widths[name] - (len(wordy) == 1) * len("  case")
    if not wordy:
        return columns, []
    wordy.sort(key=names.index)
    rows = zip(*([(name, cell) for cell in columns[name]] for name in wordy), strict=True)
    cases = [", ".join(" = ".join(pair) for pair in row if pair[1] != MISSING) for row in rows]
    tags = {case: f"#{number}" for number, case in enumerate(filter(None, dict.fromkeys(cases)), 1)}
    # An empty column is left out of the table, but still counts as a key.
    shown = {
        "case" if name == wordy[0] else name: [] if name in wordy else cells
        for name, cells in columns.items()
    }
    shown["case"] = [tags.get(case, MISSING) for case in cases]
    return shown, [f"{tag}: {case}" for case, tag in tags.items()]


def show_records(title: str, records: Sequence[Record], stream: TextIO) -> None:
    """Any table: what its rows share goes in the title."""
    names = list(records[0]) if records else []
    same, differing = split_constants(records, names) if len(records) > 1 else ("", names)
    columns = {name: [cell_text(row[name], 10) for row in records] for name in differing}
    show_columns(f"{title}: {same}" if same else title, columns, stream)
