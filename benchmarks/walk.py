"""The walk beside its fastest peer: `python -m benchmarks.walk --ubcsat PATH`.

Both run as commands on the same formulas, on one core, in turns. Use an idle machine.
"""

import argparse
import os
import tempfile
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks.cases import CASES, MANY_RUNS, Case, Work
from benchmarks.programs import RWSAT, Program, Rwsat, Ubcsat, formula_file, time_command

GROUPS = [*dict.fromkeys(case.group for case in CASES), "start-up"]


class Speed(NamedTuple):
    """Flips per second."""

    walking: float
    whole_command: float


def measure(program: Program, case: Case, work: Work, folder: Path) -> Speed:
    """The same command with a cutoff of two flips shows what is not spent on walking.

    In a sweep, everything counts.
    """
    full = program.time(case, work, folder)
    whole_command = full.flips / full.seconds
    if case.command != "simulate":
        return Speed(whole_command, whole_command)
    empty = program.time(case, replace(work, cutoff=2), folder)
    return Speed((full.flips - empty.flips) / (full.seconds - empty.seconds), whole_command)


def compare(case: Case, peer: Program, repeats: int, folder: Path) -> str:
    peer_case, peer_work = case, case.peers
    if isinstance(peer, Rwsat) and peer.command != RWSAT:
        peer_work = case.ours
    elif case.model == "xor":
        peer, peer_work = Rwsat(), case.ours
        alpha = 5 if case.m < 1000 else 4
        peer_case = replace(case, model="sat", n=case.m // alpha, alpha=alpha)
    pairs = [
        (measure(Rwsat(), case, case.ours, folder), measure(peer, peer_case, peer_work, folder))
        for _ in range(repeats)
    ]
    ratios = [ours.walking / theirs.walking for ours, theirs in pairs]
    cells = [
        case.group,
        case.label,
        f"{median(ours.walking for ours, _ in pairs) / 1e6:.1f}",
        f"{median(theirs.walking for _, theirs in pairs) / 1e6:.2f}",
        f"{median(ratios):.3g} ({min(ratios):.3g} to {max(ratios):.3g})",
        f"{median(ours.whole_command / theirs.whole_command for ours, theirs in pairs):.3g}",
    ]
    return f"| {' | '.join(cells)} |"


def report_start_up(repeats: int, folder: Path) -> None:
    def seconds(*words: object) -> float:
        return median(time_command(*RWSAT, *words)[1] for _ in range(repeats))

    small, large = (formula_file(case, 0, folder) for case in (MANY_RUNS[0], MANY_RUNS[-1]))
    on_small, on_large = (seconds("tres", "--dry-run", "--cnf", path) for path in (small, large))
    print(f"\nDIMACS is read at {large.stat().st_size / 1e6 / (on_large - on_small):.0f} MB/s.")
    print(f"rwsat --help takes {seconds('--help'):.2f} s.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ubcsat", type=Path, help="the executable, built from its branch beta")
    parser.add_argument("--against", type=Path, help="another rwsat, such as the last release")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--only", nargs="+", choices=GROUPS, default=GROUPS)
    options = parser.parse_args()
    for path in filter(None, (options.ubcsat, options.against)):
        if not os.access(path, os.X_OK):
            parser.error(f"{path} is not an executable")
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})

    print(time_command(*RWSAT, "--version")[0].strip())
    peer: Program
    if options.against:
        peer = Rwsat(command=(options.against.absolute(),))
        print(f"The peer is {options.against}, on the same work.")
    else:
        peer = Ubcsat(options.ubcsat.absolute()) if options.ubcsat else Rwsat(layout="general")
        print("The peer is", "UBCSAT." if options.ubcsat else "the general layout: no --ubcsat.")
        print("For XOR it is rwsat on SAT of the same k and m.")
    print("Speeds are in millions of flips a second.")
    print("\n| group | formula | rwsat | peer | ratio | whole command |\n" + "|---" * 6 + "|")
    with tempfile.TemporaryDirectory() as folder:
        for case in CASES:
            if case.group in options.only:
                print(compare(case, peer, options.repeats, Path(folder)), flush=True)
        if "start-up" in options.only:
            report_start_up(options.repeats, Path(folder))


if __name__ == "__main__":
    main()
