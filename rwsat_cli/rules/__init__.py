"""The flip rules. Each is a module here that has a `RULE`."""

from importlib import import_module

from rwsat_cli.rules.rule import Rule

_MODULES = (
    "walk",
    "walksat",
    "fms",
    "probsat",
    "low_degree",
    "low_conflict",
    "asat",
)

RULES: dict[str, Rule] = {
    rule.name: rule for rule in (import_module(f"{__name__}.{module}").RULE for module in _MODULES)
}
