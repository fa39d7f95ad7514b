"""Notes under a table, each with a letter that marks the rows it concerns."""

from collections import defaultdict
from collections.abc import Sequence
from string import ascii_lowercase

from rwsat_cli.experiments.analysis.notes import Remark

_LONGEST_WITH_DETAIL = 140


def footnotes(remarks: Sequence[Sequence[Remark]]) -> tuple[list[str], list[str]]:
    """From each row's remarks, each row's marks and the notes. One for all rows needs no mark."""
    cases: dict[str, dict[int, str]] = defaultdict(dict)
    for row, own in enumerate(remarks):
        for remark in own:
            cases[remark.concern][row] = remark.detail
    marks, notes, letters = [""] * len(remarks), [], iter(ascii_lowercase)
    for concern, details in cases.items():
        first, *others = set(details.values())
        fuller = f"{concern} Here: {first}."
        note = fuller if first and not others and len(fuller) <= _LONGEST_WITH_DETAIL else concern
        if len(details) < len(remarks):
            mark = f"[{next(letters, '*')}]"
            note = f"{mark} {note}"
            for row in details:
                marks[row] += mark
        notes.append(note)
    return marks, notes
