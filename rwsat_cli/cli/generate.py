"""`rwsat generate`: a row's random formula as DIMACS."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from rwsat_cli.cli.command import Command, Flags
from rwsat_cli.cli.screen import notify
from rwsat_cli.formulas.compression import SUFFIXES, packing
from rwsat_cli.formulas.dimacs import write_dimacs
from rwsat_cli.formulas.ensembles import ENSEMBLES
from rwsat_cli.formulas.settings import MAX_N, MODEL
from rwsat_cli.formulas.sources import random_source
from rwsat_cli.settings.common import MAX_SEED
from rwsat_cli.settings.declarations import FORMULAS, JOB, Setting
from rwsat_cli.settings.kinds import Integer, Location, Real
from rwsat_cli.settings.parameters import Owner, ParameterSettings
from rwsat_cli.settings.resolve import resolve
from rwsat_cli.store.lock import written
from rwsat_cli.system.errors import InputError
from rwsat_cli.system.files import (
    PACKED_SUFFIXES,
    STANDARD_STREAM,
    check_output,
    is_stream,
    opened_input,
)
from rwsat_cli.system.interrupts import interruptibly
from rwsat_cli.system.limits import require_memory


@dataclass(frozen=True, kw_only=True)
class GenerateSettings(ParameterSettings):
    model: Annotated[str, Setting(MODEL, "The ensemble of random formulas.", FORMULAS)] = "sat"
    k: Annotated[int, Setting(Integer(1), "Variables per clause.", FORMULAS)] = 3
    n: Annotated[int | None, Setting(Integer(1, MAX_N), "Variables.", FORMULAS)] = None
    alpha: Annotated[
        float | None, Setting(Real(decimals=10), "Clauses per variable.", FORMULAS)
    ] = None
    seed: Annotated[int, Setting(Integer(0, MAX_SEED), "The sweep's seed.", FORMULAS)] = 0
    instance: Annotated[int, Setting(Integer(0), "The formula's number.", FORMULAS)] = 0
    output: Annotated[
        Path,
        Setting(
            Location(),
            "The file, compressed if it ends in .gz, .bz2, .xz or .zst; - is standard output.",
            JOB,
            "-o",
        ),
    ] = STANDARD_STREAM

    def owners(self) -> list[Owner]:
        return [ENSEMBLES[self.model]]


def generate(operands: Sequence[str], flags: Flags) -> None:
    [settings] = resolve(GenerateSettings, flags, notify=notify)
    if settings.n is None or settings.alpha is None:
        raise InputError("generate needs the formula's size, as in --n 1e4 --alpha 4.2")
    ensemble = ENSEMBLES[settings.model]
    if settings.params_count(ensemble) > 1:
        raise InputError("generate writes one formula; give each parameter one value")
    [params] = settings.params_grid(ensemble, settings.k)
    source = random_source(settings.model, settings.k, settings.n, settings.alpha, params)
    suffix = settings.output.suffix.lower()
    if suffix in (".parquet", ".toml"):
        raise InputError(f"generate writes DIMACS, not {settings.output}; give a .cnf name")
    if suffix in PACKED_SUFFIXES and suffix not in SUFFIXES:
        raise InputError(
            f"generate cannot pack {settings.output}; end the name in .cnf, {', '.join(SUFFIXES)}"
        )
    check_output(settings.output, binary=False)
    if not is_stream(settings.output) and settings.output.is_file():
        with opened_input(settings.output) as old:
            if old.read(4) == b"PAR1":
                raise InputError(f"{settings.output} is a Parquet file; choose another output")
    require_memory("this formula", source.formula_bytes())

    formula = interruptibly(lambda: source.formula(settings.seed, settings.instance))
    recipe = (
        f"rwsat generate --model {settings.model} --k {settings.k} --n {settings.n} "
        f"--alpha {settings.alpha!r} --seed {settings.seed} --instance {settings.instance}"
    ) + (f" --param {source.params_text}" if params else "")
    with written(settings.output) as file, packing(file, suffix) as packed:
        write_dimacs(formula, recipe, packed)


COMMAND = Command(
    """Write a random formula as DIMACS.

    With a row's model, k, n, alpha, seed and instance it is that row's formula.
    """,
    "rwsat generate --n 100 --alpha 4.2 --instance 7 -o formula.cnf",
    GenerateSettings,
    None,
    generate,
)
