"""The columns that every experiment's rows have, and the version of their format."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import pyarrow as pa

from rwsat_cli.rules import RULES
from rwsat_cli.settings.parameters import params_text
from rwsat_cli.system.errors import InputError

FORMAT_VERSION = 2

TEXT, INTEGER, REAL, FLAG = pa.string(), pa.int64(), pa.float64(), pa.bool_()


class Derived(NamedTuple):
    """A value that follows from the columns of those names."""

    names: tuple[str, ...]
    function: Callable[..., Any]


@dataclass(frozen=True)
class Column:
    name: str
    type: pa.DataType
    meaning: str
    nullable: bool = True
    since: int = 1
    """The `format_version` that brought it."""
    older: object = None
    """What rows from before then get: a value, or a `Derived`."""


def in_file_order(columns: Iterable[Column]) -> tuple[Column, ...]:
    """Later columns come last, so that a script may count the released ones."""
    return tuple(sorted(columns, key=lambda column: column.since))


def arrow_schema(columns: Iterable[Column]) -> pa.Schema:
    return pa.schema([(column.name, column.type) for column in columns])


def list_of(item: pa.DataType) -> pa.DataType:
    """A list type as Parquet gives it back."""
    return pa.list_(pa.field("element", item))


def _params_of(rule: str, rule_param: float | None) -> str | None:
    if rule_param is None or rule not in RULES:
        return None
    if not (RULES[rule].parameters or RULES[rule].tables):
        return None
    if len(RULES[rule].parameters) != 1:
        raise InputError(f"rows of {rule} cannot be told apart without their column `params`")
    return params_text(RULES[rule], (rule_param,))


POINT = (
    Column("command", TEXT, "The experiment."),
    Column(
        "model",
        TEXT,
        "The ensemble. A file is `sat` or `xor` by its clauses, or `mixed` with both kinds.",
        nullable=False,
    ),
    Column("k", INTEGER, "Variables per clause; null for a file whose clauses differ in length."),
    Column("n", INTEGER, "Variables.", nullable=False),
    Column("m", INTEGER, "Clauses: `round(alpha * n)`.", nullable=False),
    Column("alpha", REAL, "The ratio asked for, to 10 decimals; m / n for a file.", nullable=False),
    Column("source", TEXT, "A DIMACS file's name; null for a random formula."),
    Column("source_hash", TEXT, "A hash of that file's clauses, not of its bytes."),
    Column("rule", TEXT, "The flip rule.", nullable=False),
    Column("rule_param", REAL, "The rule's first parameter; null if it has none."),
    Column(
        "params",
        TEXT,
        "All the rule's parameters, as in `eta=0.37`; null if it has none.",
        since=2,
        older=Derived(("rule", "rule_param"), _params_of),
    ),
    Column("model_params", TEXT, "The ensemble's parameters, in the same form.", since=2),
    Column("weight", TEXT, "That formula of the rule `custom`; else null.", since=2),
    Column("accept", TEXT, "Likewise.", since=2),
)
SETTINGS = (
    Column("restart", REAL, "Flips per variable between restarts; null for none."),
    Column("t_max", REAL, "The cutoff in flips per clause; null under `u_max`."),
    Column("cutoff", TEXT, "The formula in n and m that gave `t_max`; else null.", since=2),
    Column("seed", INTEGER, "The seed.", nullable=False),
    Column("layout", TEXT, "The layout that `RWSAT_LAYOUT` forced; else null.", since=2),
)
RUN = (
    Column("instance", INTEGER, "The formula's number at its grid point, from 0.", nullable=False),
    Column("run", INTEGER, "The run's number on its formula, from 0.", nullable=False),
)
VERSIONS = (
    Column("format_version", INTEGER, "The version of these columns."),
    Column("stream_version", INTEGER, "The version of the runs' random streams.", nullable=False),
    Column("rwsat_version", TEXT, "The release that computed the row."),
)

COMMON = {column.name: column for column in POINT + SETTINGS + RUN + VERSIONS}
RUN_COLUMNS = tuple(column.name for column in RUN)
