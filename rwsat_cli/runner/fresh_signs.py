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
    older=False,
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

    def notes(self) -> list[str]:
        if self.fresh_signs and self.runs == 1:
            note = "A formula's first run keeps its signs, so fresh_signs needs more runs."
            return [*super().notes(), note]
        return super().notes()
