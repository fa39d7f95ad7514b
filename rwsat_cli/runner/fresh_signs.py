"""The setting and column `fresh_signs`, for an experiment that treats each run as a sample.

Its `walker_options` pass the setting on, under the same name.
"""

from dataclasses import dataclass

from rwsat_cli.formulas.settings import FreshSigns, check_fresh_signs
from rwsat_cli.runner.settings import SweepSettings
from rwsat_cli.store.columns import FLAG, Column
from rwsat_cli.system.errors import InputError

FRESH_SIGNS = Column(
    "fresh_signs",
    FLAG,
    "Whether each run after an instance's first had signs of its own.",
    since=2,
)


@dataclass(frozen=True, kw_only=True)
class FreshSignsSettings(SweepSettings):
    fresh_signs: FreshSigns = False

    def check(self) -> None:
        super().check()
        if self.fresh_signs and self.cnf:
            raise InputError("fresh_signs is for random formulas, not for files; leave it out")
        if self.fresh_signs:
            check_fresh_signs(self.model)

    def idle(self) -> dict[str, str]:
        if self.runs == 1:
            return super().idle() | {"fresh_signs": "a formula's first run keeps its signs"}
        return super().idle()
