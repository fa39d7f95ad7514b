"""Setting aside the formulas that were proved to have no solution."""

import numpy as np

from rwsat_cli.experiments.analysis.entry import Entry, scope_remarks
from rwsat_cli.experiments.analysis.notes import Remark
from rwsat_cli.experiments.analysis.samples import Sample

_UNSATISFIABLE = "Formulas proved unsatisfiable are left out, and counted in unsat_fraction."


def split_off_unsatisfiable(sample: Sample) -> tuple[Entry, Sample | None]:
    """The entry so far, and the runs on the other formulas, if there are any."""
    counts = sample.counts()
    entry = Entry(sample.point, counts | {"unsat_fraction": 0.0})
    is_open = sample["satisfiable"] != 0
    if not is_open.all():
        starts = np.flatnonzero(sample.new_formula)
        kept = np.logical_and.reduceat(is_open, starts)
        refuted = len(kept) - int(kept.sum())
        entry.values["unsat_fraction"] = refuted / len(kept)
        entry.remarks.append(Remark(_UNSATISFIABLE, f"{refuted} of {len(kept)}"))
        if refuted == len(kept):
            return entry, None
        rows = np.repeat(kept, np.diff(starts, append=counts["runs"]))
        columns = {name: values[rows] for name, values in sample.columns.items()}
        sample = Sample(sample.point, columns, sample.new_formula[rows], sample.new_run[rows])
    entry.values["formulas"] = sample.counts()["instances"]
    entry.remarks += scope_remarks(sample)
    return entry, sample
