"""Running rwsat and its peer as commands, and counting the flips that they really made."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Protocol

import pyarrow.parquet as pq

from benchmarks.cases import Case, Work
from rwsat_cli._kernel import Ensemble

RWSAT = (sys.executable, "-m", "rwsat_cli")


class Timing(NamedTuple):
    flips: int
    seconds: float


class Program(Protocol):
    def time(self, case: Case, work: Work, folder: Path) -> Timing: ...


def formula_file(case: Case, instance: int, folder: Path) -> Path:
    path = folder / f"{case.model}-{case.k}-{case.n}-{case.m}-{instance}.cnf"
    if not path.exists():
        formula = Ensemble(case.model, case.k, case.n, case.m).formula(0, instance)
        path.write_bytes(b"p cnf %d %d\n" % (case.n, case.m) + formula.dimacs_lines(0, case.m))
    return path


def time_command(*words: object, **variables: str) -> tuple[str, float]:
    """The command's output and its wall-clock time."""
    started = time.perf_counter()
    done = subprocess.run(
        list(map(str, words)), env=os.environ | variables, capture_output=True, text=True
    )
    seconds = time.perf_counter() - started
    if done.returncode:
        sys.exit(f"{' '.join(map(str, words))} failed:\n{done.stdout}{done.stderr}")
    return done.stdout, seconds


@dataclass(frozen=True)
class Rwsat:
    layout: str = ""
    command: tuple[object, ...] = RWSAT

    def time(self, case: Case, work: Work, folder: Path) -> Timing:
        output = folder / "rows.parquet"
        output.unlink(missing_ok=True)
        words: list[object] = [case.command, "--runs", work.runs, "--t-max", work.cutoff / case.m]
        if case.command == "simulate":
            words += ["--cnf", formula_file(case, 0, folder), "--samples", 1]
        else:
            words += ["--n", case.n, "--alpha", case.alpha, "--instances", work.formulas]
        if case.command == "plateau":
            words += ["--t-min", 0]
        words += ["--rule", case.rule, "--workers", 1, "--quiet", "-o", output]
        _, seconds = time_command(
            *self.command, *words, RWSAT_LAYOUT=self.layout, RWSAT_SIMD=case.simd
        )
        return Timing(pq.read_table(output, columns=["flips"])["flips"].to_numpy().sum(), seconds)


@dataclass(frozen=True)
class Ubcsat:
    path: Path

    def time(self, case: Case, work: Work, folder: Path) -> Timing:
        flips, seconds = 0, 0.0
        for instance in range(work.formulas):
            # It counts the first assignment as a step. Reporting steps alone spares it all
            # bookkeeping for statistics.
            output, taken = time_command(
                *(self.path, "-alg", "crwalk" if case.rule == "walk" else case.rule, "-seed", 1),
                *("-i", formula_file(case, instance, folder)),
                *("-runs", work.runs, "-cutoff", round(work.cutoff) + 1),
                *("-rclean", "-r", "out", "stdout", "steps", "-r", "stats", "null"),
            )
            flips += sum(int(steps) - 1 for steps in output.split())
            seconds += taken
        return Timing(flips, seconds)
