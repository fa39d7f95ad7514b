"""The user's own rule, from formulas in the clauses that a flip breaks and makes.

Each pair of formulas is a rule of its own, under a name that spells them out.
"""

from functools import cache, partial

import numpy as np

from rwsat_cli.rules.choice import Choice, Floats
from rwsat_cli.rules.rule import Rule
from rwsat_cli.settings.expressions import Expression, evaluate, names_in
from rwsat_cli.settings.parameters import Parameter
from rwsat_cli.system.errors import InputError

NAME = "custom"
FORMULAS = ("weight", "accept")
FORMULA = Expression(("breaks", "makes", "dE"), takes_parameters=True)

_MOST_ENTRIES = 2**24
_HIGHEST_WEIGHT = 1e290
"""The weights of any clause then have a finite sum."""


def full_name(rule: str, weight: str | None, accept: str | None) -> str:
    """The key in `RULES`, such as `custom; accept = eta ** breaks`."""
    given = zip(FORMULAS, (weight, accept), strict=True)
    return "; ".join([rule, *(f"{role} = {text}" for role, text in given if text)])


def formulas_in(name: str) -> dict[str, str]:
    pairs = (part.partition("=") for part in name.split(";")[1:])
    return {role.strip(): text.strip() for role, _, text in pairs}


@cache
def rule_named(name: str) -> Rule:
    formulas = formulas_in(name)
    if name.partition(";")[0] != NAME or formulas.keys() - FORMULAS:
        raise KeyError(name)
    used = {one for text in formulas.values() for one in names_in(text)}
    names = sorted(used - set(FORMULA.variables))
    tables = partial(_tables, formulas, names)
    return Rule(
        NAME,
        "One in proportion to `--weight`, which is then flipped with probability `--accept`. "
        "A step that flips nothing counts.",
        tuple(Parameter(one, {}, lambda value: True, "0 or more") for one in names),
        lambda choice, *params: _law(choice, *tables(*_reach(choice), *params)),
        may_reject=bool(formulas),
        lone_chance=lambda *params: _lone_chance(*tables(0, 1, *params)),
        tables=tables,
    )


def _tables(
    formulas: dict[str, str], names: list[str], breaks: int, makes: int, *params: float
) -> list[Floats | None]:
    values = dict(zip(names, params, strict=True))
    return [
        _table(role, formulas[role], values, breaks, makes) if role in formulas else None
        for role in FORMULAS
    ]


def _table(role: str, text: str, values: dict[str, float], breaks: int, makes: int) -> Floats:
    used = names_in(text)
    used += ["breaks", "makes"] * ("dE" in used)
    rows, columns = breaks + 1 if "breaks" in used else 1, makes if "makes" in used else 1
    if rows * columns > _MOST_ENTRIES:
        raise InputError(
            f"a variable can be in {breaks:,} clauses, too many for a table of {role} = {text}; "
            "use only one of breaks and makes"
        )
    counts = {"breaks": np.arange(rows)[:, None], "makes": np.arange(1, columns + 1)}
    counts["dE"] = counts["breaks"] - counts["makes"]
    table = np.broadcast_to(evaluate(text, {**values, **counts}), (rows, columns))
    if role == "accept":
        table = np.minimum(table, 1)
    is_allowed = (table >= 0) & (table <= _HIGHEST_WEIGHT)
    if not is_allowed.all():
        row, column = np.argwhere(~is_allowed)[0]
        place = {"breaks": row, "makes": column + 1, **values}
        where = ", ".join(f"{name} = {value:g}" for name, value in place.items() if name in used)
        allowed = "0 or more" if role == "accept" else f"from 0 to {_HIGHEST_WEIGHT:g}"
        raise InputError(
            f"{role} = {text} is {table[row, column]:g}{f' at {where}' * bool(where)}; "
            f"it must be {allowed} wherever breaks >= 0 and makes >= 1"
        )
    return np.ascontiguousarray(table)


def _reach(choice: Choice) -> tuple[int, int]:
    return int(choice.breaks.max(initial=0)), int(choice.makes.max(initial=1))


def _law(choice: Choice, weight: Floats | None, accept: Floats | None) -> Floats:
    def looked_up(table: Floats | None) -> Floats | float:
        if table is None:
            return 1.0
        rows = np.minimum(choice.breaks, table.shape[0] - 1).astype(int)
        columns = np.clip(choice.makes - 1, 0, table.shape[1] - 1).astype(int)
        return np.asarray(table[rows, columns])

    shares = choice.copies * looked_up(weight)
    total = shares.sum(axis=0)
    return np.asarray(shares / np.where(total > 0, total, 1) * looked_up(accept))


def _lone_chance(weight: Floats | None, accept: Floats | None) -> float:
    if weight is not None and weight[0, 0] == 0:
        return 0.0
    return 1.0 if accept is None else float(accept[0, 0])


RULE = rule_named(NAME)
