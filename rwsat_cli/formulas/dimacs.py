"""DIMACS files: finding them, reading them as people have them, and writing them."""

import glob
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import BinaryIO

from rwsat_cli._kernel import DimacsError, Formula, scan_dimacs
from rwsat_cli.formulas.sources import Source, file_source
from rwsat_cli.formulas.unpacking import unpacked_bytes
from rwsat_cli.system.encodings import as_utf8
from rwsat_cli.system.errors import InputError, Notify
from rwsat_cli.system.files import STANDARD_STREAM, shown_name
from rwsat_cli.system.interrupts import interruptibly
from rwsat_cli.system.limits import usable_memory

# Reading takes the text and the clauses, at worst some 7 bytes for each byte of text.
_BYTES_PER_CHARACTER = 8
_DIMACS_NAME = re.compile(r"(?is)[^.].*\.(cnf|xnf|xcnf|dimacs)(\.(gz|bz2|xz|lzma))?")
_SIGNATURES = {
    b"PAR1": "a Parquet file; give it to `rwsat analyze`",
    b"PK\x03\x04": "a zip archive; unpack it first",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it, or use gzip, bzip2 or xz",
    b"%PDF": "a PDF document",
    b"{\\rtf": "an RTF document; save it as plain text",
    b"<": "HTML or XML, as from a failed download",
    b"version https://git-lfs": "a Git LFS pointer; fetch the file itself",
}
_OTHER_FORMATS = {
    "wcnf": "weighted MaxSAT (WCNF)",
    "pwcnf": "weighted MaxSAT (WCNF)",
    "gcnf": "group CNF",
    "inccnf": "incremental CNF",
    "knf": "CNF with cardinality constraints (KNF)",
    "dnf": "DNF",
    "edge": "a DIMACS graph",
    "col": "a DIMACS graph",
}
_OTHER_LINES = {
    "h": "weighted MaxSAT (WCNF)",
    "w": "weighted CNF",
    "a": "quantified (QDIMACS)",
    "e": "quantified (QDIMACS)",
    "d": "quantified (DQDIMACS) or a proof",
    "*": "pseudo-Boolean (OPB)",
}


def read_sources(patterns: Sequence[Path], relaxed: bool, notify: Notify) -> list[Source]:
    """The distinct formulas in files, folders and globs."""
    sources: dict[Source, Path] = {}
    memory = usable_memory()
    held = 0
    for path in dict.fromkeys(path for pattern in patterns for path in _expand(pattern)):
        formula = read_formula(path, relaxed, notify, memory - held)
        if formula.first_empty_clause is not None:
            raise InputError(
                f"{empty_clause_message(path, formula)}; remove that clause, or leave the file out"
            )
        name = "stdin" if path == STANDARD_STREAM else path.name
        source = interruptibly(partial(file_source, name, formula))
        if sources.setdefault(source, path) != path:
            notify(f"{path} holds the same formula as {sources[source]}, so it is taken once.")
        else:
            held += source.formula_bytes()
    _note_namesakes(sources, notify)
    return list(sources)


def _note_namesakes(sources: dict[Source, Path], notify: Notify) -> None:
    """Rows hold no folder, so only the hash tells such files apart."""
    names = Counter(source.name for source in sources)
    for source, path in sources.items():
        if names[source.name] > 1:
            notify(
                f"{path} shares its name with another; its source_hash is {source.content_hash}."
            )


def empty_clause_message(path: Path, formula: Formula) -> str:
    number = (formula.first_empty_clause or 0) + 1
    return f"{shown_name(path)}: clause {number} is empty, so the formula is unsatisfiable"


def _expand(pattern: Path) -> list[Path]:
    if pattern == STANDARD_STREAM:
        return [pattern]
    if pattern.is_dir():
        found = [path for path in pattern.rglob("*") if _DIMACS_NAME.fullmatch(path.name)]
        if not (files := sorted(path for path in found if path.is_file())):
            raise InputError(f"the folder {pattern} holds no *.cnf file; name the files themselves")
        return files
    if pattern.exists() or glob.escape(str(pattern)) == str(pattern):
        return [pattern]
    matches = sorted(glob.glob(str(pattern), recursive=True))  # noqa: PTH207 (it may be absolute)
    if not (files := [path for path in map(Path, matches) if not path.is_dir()]):
        raise InputError(f"no file matches {pattern}; check the pattern")
    return files


def read_formula(path: Path, relaxed: bool, notify: Notify, memory: int | None = None) -> Formula:
    name = shown_name(path)
    memory = usable_memory() if memory is None else memory
    text = as_utf8(unpacked_bytes(path, memory // _BYTES_PER_CHARACTER))
    _refuse_other_files(name, text)
    try:
        formula, header, highest_line = interruptibly(lambda: scan_dimacs(text))
    except DimacsError as error:
        raise InputError(f"{name}, line {error.line}: {_explain(error)}") from None

    if header is None:
        if formula.m == 0:
            raise InputError(f"{name} holds no header and no clause; give a DIMACS CNF file")
        notify(
            f"{name} has no `p cnf` header; it holds {formula.n} variables, {formula.m} clauses."
        )
        return formula
    for where, mismatch in _mismatches(formula, header, highest_line):
        if not relaxed:
            raise InputError(f"{name}{where}: {mismatch}; mend the file, or give --relaxed")
        notify(f"{name}{where}: {mismatch}; the clauses are taken as they stand.")
    return formula


def _mismatches(formula: Formula, header: tuple[int, int], line: int) -> Iterable[tuple[str, str]]:
    n, m = header
    if formula.n > n:
        yield f", line {line}", f"variable {formula.n} is beyond the header's {n} variables"
    if formula.m != m:
        yield "", f"the header says {m} clauses, but the file holds {formula.m}"


def _refuse_other_files(name: str, text: bytes) -> None:
    head = text[:1024].lstrip()
    kinds = [kind for signature, kind in _SIGNATURES.items() if head.startswith(signature)]
    if text[257:263] in (b"ustar\0", b"ustar "):
        kinds.append("a tar archive; unpack it and give the folder")
    if kinds:
        raise InputError(f"{name} is not DIMACS CNF: it is {kinds[0]}")


def _explain(error: DimacsError) -> str:
    text = error.text.decode("utf-8", "replace").strip()
    words = text.lower().split()
    if error.cause == "variable":
        return f"variable {text} is beyond 2^30, the limit; number the variables from 1"
    if error.cause == "literals":
        return "the formula passes the limit of fewer than 2^31 literals; use a smaller one"
    if error.cause == "second-header":
        return f"{text!r} is a second header, or follows a clause; keep one formula a file"
    if error.cause == "header":
        kind = _OTHER_FORMATS.get(words[1] if len(words) > 1 else "")
        fault = f"{text!r} is no DIMACS header; write `p cnf VARIABLES CLAUSES`"
    else:
        kind = _OTHER_LINES.get(text)
        fault = (
            f"{text[:30]!r} is not DIMACS CNF; a clause is whole numbers that end in 0, "
            "and a comment starts with c"
        )
    return f"this file is {kind}, which rwsat does not read; give plain CNF" if kind else fault


def write_dimacs(formula: Formula, comment: str, file: BinaryIO) -> None:
    file.write(f"c {comment}\np cnf {formula.n} {formula.m}\n".encode())
    step = 2**16
    for start in range(0, formula.m, step):
        file.write(formula.dimacs_lines(start, min(start + step, formula.m)))
