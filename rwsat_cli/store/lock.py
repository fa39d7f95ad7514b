"""The one lock on an output, which every command that writes a file takes."""

import errno
import hashlib
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from rwsat_cli.system.errors import InputError, RunError
from rwsat_cli.system.files import is_stream, opened_output

JOURNAL_SUFFIX = ".journal"
_LONGEST_NAME = 255
_NO_LOCKS_HERE = (errno.ENOLCK, errno.EOPNOTSUPP, 524)


def journal_folder(output: Path) -> Path:
    """The hidden folder beside an output that holds its lock, and a sweep's journal."""
    output = output.resolve()
    name = f".{output.name}{JOURNAL_SUFFIX}"
    if len(os.fsencode(name)) > _LONGEST_NAME:
        name = f".{hashlib.sha256(os.fsencode(name)).hexdigest()}{JOURNAL_SUFFIX}"
    return output.with_name(name)


def journal_parts(output: Path) -> list[Path]:
    return [] if is_stream(output) else sorted(journal_folder(output).glob("part-*.rows"))


@contextmanager
def locked(output: Path, *, for_sweep: bool = False) -> Iterator[None]:
    """Keep other processes off this output. The folder goes afterwards if it holds no run."""
    if is_stream(output):
        yield
        return
    from filelock import FileLock, Timeout

    folder = journal_folder(output)
    lock = FileLock(folder / "lock", timeout=0)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise InputError(
            f"another rwsat is writing {output}; wait for it, or give this one "
            "(and each shard) an output of its own"
        ) from None
    except OSError as error:
        # Where files cannot be locked no sweep can run, so there is none to keep off.
        if for_sweep or error.errno not in _NO_LOCKS_HERE:
            raise RunError(f"cannot write {output} ({folder}: {error.strerror})") from None
    try:
        yield
    finally:
        # The lock's file goes while it is held, so that nobody can lock a stale one.
        if not journal_parts(output):
            shutil.rmtree(folder, ignore_errors=True)
        lock.release()
        with suppress(OSError):
            folder.rmdir()


def refuse_unfinished(output: Path, cure: str = "choose another output") -> None:
    """Anything else in a sweep's place would keep it from resuming."""
    if journal_parts(output):
        raise InputError(f"{output} is the output of an unfinished sweep; {cure}")


@contextmanager
def written(output: Path) -> Iterator[BinaryIO]:
    """The file for something other than a table."""
    with locked(output):
        refuse_unfinished(output)
        with opened_output(output) as file:
            yield file
