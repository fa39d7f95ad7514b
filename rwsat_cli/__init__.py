"""The dynamics of RandomWalkSAT and other local search on random K-SAT and XORSAT.

>>> runs = rwsat_cli.run("tres", n=[1000, 3000, 10000], alpha=2)
>>> rwsat_cli.summarize(runs)
>>> rwsat_cli.fit(runs)
>>> rwsat_cli.plot(runs)
"""

from typing import TYPE_CHECKING

from rwsat_cli.system.errors import InputError, RunError
from rwsat_cli.version import VERSION

if TYPE_CHECKING:
    from rwsat_cli.api import compare, fit, plot, run, summarize

__all__ = ["InputError", "RunError", "compare", "fit", "plot", "run", "summarize"]
__version__ = VERSION


def __getattr__(name: str) -> object:
    """The command line imports this package too, and must not wait for pandas."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from rwsat_cli import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
