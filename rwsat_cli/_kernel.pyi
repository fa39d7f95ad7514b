"""The C kernel: formulas, DIMACS scanning and the walk. Long calls release the GIL."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

STREAM_VERSION: int
RULES: dict[str, tuple[str, ...]]
"""Each rule's parameters, in the order in which `params` gives them."""
ENSEMBLES: dict[str, tuple[str, ...]]
"""Likewise for each model."""
OBSERVERS: dict[str, tuple[str, ...]]
"""Each observer's arguments."""
TRIAL_RULES: dict[str, tuple[str, ...]]
TRIAL_ENSEMBLES: dict[str, tuple[str, ...]]
"""Plug-ins for the kernel's tests. Only the checked build has any."""
LAYOUTS: tuple[str, ...]

def simd() -> str:
    """The variant in use. Raises ValueError for an RWSAT_SIMD that this CPU cannot honour."""

def simd_choices() -> tuple[str, ...]:
    """The variants that this CPU can run."""

class Formula:
    """Immutable clauses, without repeated literals. It can be pickled."""

    def __init__(self, n: int, offsets: ArrayLike, literals: ArrayLike, is_xor: ArrayLike) -> None:
        """Clause c holds the signed DIMACS literals `literals[offsets[c] : offsets[c + 1]]`."""
    @property
    def n(self) -> int: ...
    @property
    def m(self) -> int: ...
    @property
    def k(self) -> int | None:
        """The length of every clause, or None if they differ."""
    @property
    def longest(self) -> int: ...
    @property
    def model(self) -> str:
        """`sat`, `xor` or `mixed`."""
    @property
    def first_empty_clause(self) -> int | None:
        """The index, from 0, of the first clause that nothing satisfies."""
    def clauses(self) -> tuple[NDArray[np.int64], NDArray[np.int32], NDArray[np.bool_]]:
        """Copies of offsets, literals and is_xor. An XOR clause wants an odd number true."""
    def dimacs_lines(self, start: int, stop: int) -> bytes:
        """Clauses start to stop - 1 as DIMACS, one a line, with no header."""

class Ensemble:
    """The random formulas of one grid point. It can be pickled."""

    def __init__(
        self, model: str, k: int, n: int, m: int, params: Sequence[float] = ()
    ) -> None: ...
    def formula(self, seed: int, instance: int, signs_of: int = 0) -> Formula:
        """`signs_of` is the number of a run with fresh signs."""
    def hidden(self, seed: int, instance: int) -> NDArray[np.bool_] | None:
        """The solution that was planted in that formula, if the model plants one."""

class DimacsError(ValueError):
    """Text that is not DIMACS CNF."""

    line: int
    cause: str
    """`token`, `header`, `second-header`; past a limit, `huge-header`, `variable` or `literals`."""
    text: bytes
    """The token or header line at fault, cut to 80 bytes."""

class DimacsReport:
    """What may explain a header that disagrees. A line is that of the first occurrence."""

    header_line: int
    highest_line: int
    """That of the highest variable."""
    continued: int
    """The lines whose clause has more literals on a later line."""
    continued_line: int
    lone_zeros: int
    """The zeros that end no literals, and so make an empty clause."""
    lone_zero_line: int
    ends_open: bool
    """Whether the last clause lacks its 0."""

def scan_dimacs(text: bytes) -> tuple[Formula, tuple[int, int] | None, DimacsReport]:
    """The formula, the header's (n, m) if any, and a report on the text.

    `text` is unpacked and ASCII-compatible, with no byte-order mark. The formula's n is the larger
    of the header's and the highest variable; comparing it with the header is up to the caller.
    """

class Walker:
    """Runs on one formula or ensemble, several at a time in lanes. For one thread at a time.

    Feed it runs and call `advance` until none is pending. A run's result depends on the arguments
    below (but for `lanes`), its instance and its number, and never on the other runs.
    """

    def __init__(
        self,
        source: Formula | Ensemble,
        *,
        seed: int,
        cutoff: int,
        rule: str = "walk",
        params: Sequence[float] = (),
        restart: int = 0,
        all_clauses: bool = False,
        observers: Mapping[str, Mapping[str, ArrayLike]] = {},
        population: int = 0,
        review_at: int = 0,
        worth_continuing: Callable[[int], bool | None] | None = None,
        lanes: int | None = None,
        layout: str | None = None,
        tables: Sequence[ArrayLike | None] = (),
        fresh_signs: bool = False,
    ) -> None:
        """Times are in steps: flips, or with `all_clauses` picks among all m clauses. Under
        `anneal` they are visits, cut down to whole sweeps.

        restart: steps between fresh assignments; 0 for never.
        observers: what to record of each run, with the arguments for it.
            samples: the energy at the non-decreasing `times`, up to `cutoff`; perhaps the `types`.
            histogram: of the energy after steps `start` + 1 to `cutoff`.
            assignment: the one at which the run ends.
            lowest: the lowest energy that the run met.
        population: if positive, a run is one repeat of multilevel splitting with that many copies.
            It takes no observers.
        review_at: a run still unsolved after that many steps ends there unless
            `worth_continuing(instance)`. Not for splitting. It is called only once all runs that
            have ended are returned. After None, `advance` returns, and the next one asks again;
            so does one that resumes the run.
        fresh_signs: each run but an instance's first has that formula with signs of its own.
        lanes: at most that many runs at once; the default is the fastest. Under `anneal` they are
            on one formula, so few lanes save memory where a formula has few runs.
        layout: the default is the fastest for the source and these arguments.
        tables: for `custom`, its weights and its chances of acceptance, as [breaks, makes - 1].
            The last row and the last column also stand for all higher counts.

        Creating a walker allocates nothing large. A formula with an empty clause is a ValueError.
        """
    @property
    def layout(self) -> str: ...
    @property
    def lanes(self) -> int: ...
    @property
    def pending(self) -> int:
        """Runs fed and not yet returned. With fewer than `lanes`, a lane is idle."""
    @property
    def flips(self) -> int:
        """All flips so far, of unfinished runs too."""
    @property
    def flips_under_way(self) -> int:
        """Those of the runs under way, from their start: a resumed run's earlier flips count."""
    def memory(self, formulas: int, runs: int) -> int:
        """Peak bytes for that many formulas and runs in all, apart from results and `source`."""
    def feed(self, instances: ArrayLike, runs: ArrayLike) -> None:
        """Queue runs, started in order. Neighbours with one instance share its formula."""
    def advance(self, steps: int | None = None) -> dict[str, NDArray[Any]]:
        """Work for some 20 ms, or until a lane falls idle, and return the runs that have ended.

        With `steps`, it stops after that many in place of the 20 ms. Building a formula is not cut
        short, and takes seconds at n = 10^7. The arrays are flat, and hold the runs one after
        another: perhaps none, and in no fixed order.

        always: `instance`, `run`, `flips` (int64) and `solved` (bool).
        samples: `sample_unsat` and `sample_flips` (int64, [run, sample]); with `types`,
            `sample_types` (int64, [run, sample, j]): clauses with j true literals, j up to the
            longest OR clause. An XOR clause counts under 0 or, if satisfied, 1.
        histogram: `unsat_mean`, `unsat_std` and `unsat_drift` (float64; the drift is NaN for a
            window of one step); `hist_size` (int64); and, run after run, `hist_size` entries of
            `hist_unsat` and `hist_count` (int64).
        population: `log_p` (float64; -inf, and not `solved`, if the population died out).
            `flips` is then the sum over all copies, and `solved_at` (float64) the mean time of
            those that solved it. `log_p_quarter` is from a second pass with a quarter of them.
        assignment: `assignment` (bool, [run, variable]), up to the highest variable used.
        lowest: `best_unsat` (int64).
        """
    def save(self) -> list[tuple[int, int, bytes]]:
        """The instance, run and state of each run under way, or resumed and still in the queue.

        It disturbs nothing. Runs that were fed and have not started are not among them.
        """
    def resume(self, state: bytes) -> None:
        """Queue a saved run. Its results will be those of the unbroken run.

        Its flips before the save are not counted in `flips`. A state that is damaged, or of another
        stream version, source or arguments (`lanes` aside), is a ValueError, and changes nothing.
        """
