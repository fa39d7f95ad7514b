"""The flip rules. Each is a module here that has a `RULE`."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from rwsat_cli.rules import custom
from rwsat_cli.rules.rule import Rule

_MODULES = (
    "walk",
    "walksat",
    "fms",
    "probsat",
    "low_degree",
    "low_conflict",
    "asat",
    "g_walksat",
    "tabu",
    "novelty_plus",
    "custom",
    "anneal",
)


class _Rules(dict[str, Rule]):
    """Beside the listed rules it has each custom one, under its `custom.full_name`."""

    def __missing__(self, name: str) -> Rule:
        return custom.rule_named(name)


RULES = _Rules(
    (rule.name, rule) for rule in (import_module(f"{__name__}.{name}").RULE for name in _MODULES)
)
RULE_COLUMNS = ("rule", *custom.FORMULAS, "rule_param", "params")
"""Those that say which rule made a row."""


def rule_of(row: Mapping[str, Any]) -> str:
    """The key in `RULES` of a row's rule."""
    return custom.full_name(row["rule"], row.get("weight"), row.get("accept"))
