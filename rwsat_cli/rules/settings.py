"""The settings that choose the rules, and from them the rules' side of a grid."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated

from rwsat_cli.rules import RULES
from rwsat_cli.settings.declarations import Setting
from rwsat_cli.settings.kinds import Axis, Choice
from rwsat_cli.settings.parameters import VALUES, Owner, Parameter, ParameterSettings, Params

_FIRST = "rule_param"
_RULE = Choice(tuple(RULES), {alias: name for name, one in RULES.items() for alias in one.aliases})


@dataclass(frozen=True, kw_only=True)
class RuleSettings(ParameterSettings):
    rule: Annotated[
        tuple[str, ...], Setting(Axis(_RULE), "How the variable to flip is picked.")
    ] = ("walk",)
    rule_param: Annotated[
        Params,
        Setting(VALUES, "The first parameter of each rule.", shown_default="the rule's own"),
    ] = ()

    def owners(self) -> list[Owner]:
        return [*(RULES[rule] for rule in self.rule), *super().owners()]

    def axes(self) -> Mapping[str, Params]:
        return {**super().axes(), _FIRST: self.rule_param} if self.rule_param else super().axes()

    def names_for(self, owner: Owner, parameter: Parameter) -> list[str]:
        is_first = owner.name in self.rule and parameter is owner.parameters[0]
        return super().names_for(owner, parameter) + [_FIRST] * is_first

    def notes(self) -> list[str]:
        firsts = {
            rule.name: first.name
            for rule in self.owners()
            for first in rule.parameters[:1]
            if self.given_as(rule, first) == _FIRST
        }
        if len(set(firsts.values())) < 2:
            return super().notes()
        both = " and ".join(f"{name} of {rule}" for rule, name in firsts.items())
        example = f"{next(iter(firsts.values()))}={self.rule_param[0]:g}"
        return [*super().notes(), f"rule_param sets {both}; --param {example} would set only one."]

    def rule_count(self) -> int:
        return sum(self.params_count(RULES[rule]) for rule in self.rule)

    def rule_grid(self, k: int) -> Iterator[tuple[str, Params]]:
        """Each rule with each choice of its parameters, for clauses of at most k literals."""
        return ((rule, params) for rule in self.rule for params in self.params_grid(RULES[rule], k))
