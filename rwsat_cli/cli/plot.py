"""`rwsat plot`: result files to the figure that fits them."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import pyarrow as pa

from rwsat_cli.cli.command import Command, Flags, Operands
from rwsat_cli.cli.screen import inform, notify
from rwsat_cli.experiments import EXPERIMENTS
from rwsat_cli.experiments.registry import experiment_named, load_results
from rwsat_cli.settings.declarations import JOB, Setting, Settings
from rwsat_cli.settings.kinds import Choice, Location
from rwsat_cli.settings.resolve import resolve
from rwsat_cli.store.lock import written
from rwsat_cli.store.results import Results
from rwsat_cli.store.rows import Rows
from rwsat_cli.system.errors import InputError
from rwsat_cli.system.files import check_output

_FORMATS = ("png", "pdf", "svg")
_KINDS = {kind: None for name in EXPERIMENTS for kind in experiment_named(name).figures}


@dataclass(frozen=True, kw_only=True)
class PlotSettings(Settings):
    output: Annotated[
        Path | None,
        Setting(Location(), "The figure: a name that ends in .png, .pdf or .svg.", JOB, "-o"),
    ] = None
    kind: Annotated[
        str | None,
        Setting(
            Choice(tuple(_KINDS)), "What to draw.", JOB, shown_default="the one that fits the data"
        ),
    ] = None


def plot(operands: Sequence[str], flags: Flags) -> None:
    [settings] = resolve(PlotSettings, flags, notify=notify)
    output = settings.output
    if output is None:
        raise InputError("name the figure with -o, as in -o figure.png")
    file_format = output.suffix.lower().removeprefix(".")
    if file_format not in _FORMATS:
        raise InputError(f"{output}: a figure's name must end in .png, .pdf or .svg")
    check_output(output, binary=True)
    loaded = load_results([Path(operand) for operand in operands])
    for note in loaded.notes:
        notify(note)
    runs = _runs_to_draw(loaded, settings.kind)

    from rwsat_cli.experiments.plotted import Plotted
    from rwsat_cli.plots.style import encoded

    tables = loaded.tables.get("theory")
    theory = pa.concat_tables(tables, promote_options="permissive") if tables else None
    data = Plotted(runs, theory)
    kind = settings.kind or data.fitting_kind()
    content = encoded(data.draw(kind), file_format)
    with written(output) as file:
        file.write(content)
    inform(f"Output: {output} ({kind})")


def _runs_to_draw(loaded: Results, kind: str | None) -> Rows | None:
    """None for theory alone."""
    commands = list(loaded.runs)
    if not commands and not loaded.tables.get("theory"):
        raise InputError("the files hold no rows to draw")
    if len(commands) < 2:
        return next(iter(loaded.runs.values()), None)
    if kind is None:
        raise InputError(
            f"the files hold runs of {' and '.join(commands)}; "
            "give those of one command, or choose with --kind"
        )
    # A kind that several can draw goes to its namesake, or else to the first.
    able = (name for name in EXPERIMENTS if kind in experiment_named(name).figures)
    return loaded.runs[next(name for name in (kind, *able, *commands) if name in commands)]


COMMAND = Command(
    """Draw the figure that fits the results, with error bars and theory curves.

    Theory tables among the files take the place of the usual curves.
    """,
    "rwsat plot results/demo.parquet -o demo.png",
    PlotSettings,
    Operands("FILE...", "Result files, folders or globs; - is standard input."),
    plot,
)
