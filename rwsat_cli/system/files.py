"""Files and standard streams: reading either, and writing so that no half-made file is left."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from rwsat_cli.system.errors import InputError, RunError

STANDARD_STREAM = Path("-")
PACKED_SUFFIXES = {
    *(".gz", ".bz2", ".xz", ".lzma", ".zst", ".zstd", ".lz4", ".br", ".z"),
    *(".zip", ".7z", ".tar", ".tgz"),
}
OTHER_SUFFIXES = PACKED_SUFFIXES | {
    *(".tsv", ".txt", ".dat", ".json", ".xlsx", ".h5", ".hdf5", ".npy", ".npz", ".mat"),
    *(".feather", ".arrow", ".pkl", ".png", ".pdf", ".svg", ".toml", ".cnf"),
}
"""The names that promise a format other than Parquet and plain CSV."""


def shown_name(path: Path) -> str:
    return "standard input" if path == STANDARD_STREAM else str(path)


@contextmanager
def opened_input(path: Path) -> Iterator[BinaryIO]:
    try:
        if path != STANDARD_STREAM:
            with path.open("rb") as file:
                yield file
        elif sys.stdin is None or sys.stdin.isatty():
            raise InputError("- stands for standard input, but nothing is piped in; name a file")
        else:
            yield sys.stdin.buffer
    except OSError as error:
        raise InputError(f"{shown_name(path)}: cannot read it ({error.strerror})") from None


def read_input(path: Path) -> bytes:
    with opened_input(path) as file:
        return file.read()


def is_stream(path: Path) -> bool:
    """Standard output, a pipe or a device, which is written to and never replaced."""
    if path == STANDARD_STREAM or str(path).startswith(("/dev/std", "/dev/fd/")):
        return True
    # Where the path cannot be looked at, opening it names the cause.
    return os.path.exists(path) and not (path.is_file() or path.is_dir())  # noqa: PTH110


def has_content(path: Path) -> bool:
    """A batch script may have made an empty file in an output's place."""
    return not is_stream(path) and path.is_file() and path.stat().st_size > 0


def is_standard_output(path: Path) -> bool:
    return str(path) in ("-", "/dev/stdout", "/dev/fd/1")


def check_output(path: Path, *, binary: bool) -> None:
    """Refuse, before any work, a path that cannot be written."""
    if binary and is_standard_output(path) and sys.stdout.isatty():
        raise InputError("Parquet is not for a terminal; pipe it on, or give -o a file's name")
    try:
        if is_stream(path):
            return
        if path.is_dir():
            raise InputError(f"{path} is a folder; give the output a file's name")
        folder = next(parent for parent in path.resolve().parents if parent.exists())
    except (OSError, RuntimeError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"cannot write {path} ({cause}); choose another output") from None
    if not folder.is_dir() or not os.access(folder, os.W_OK | os.X_OK):
        raise InputError(f"cannot write {path}: {folder} is no writable folder; choose another")


@contextmanager
def opened_output(path: Path, scratch: Path | None = None) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once it is whole and on disk.

    It grows as `scratch`, or under a hidden name beside `path`. A stream is written directly.
    """
    try:
        if is_standard_output(path):
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
        elif is_stream(path):
            with path.open("wb") as stream:
                yield stream
        else:
            with _replacing(path.resolve(), scratch) as file:
                yield file
    except BrokenPipeError:
        raise
    except OSError as error:
        name = "standard output" if path == STANDARD_STREAM else path
        raise RunError(f"cannot write {name} ({error.strerror or error})") from None


@contextmanager
def _replacing(path: Path, scratch: Path | None) -> Iterator[BinaryIO]:
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = scratch or path.with_name(f".{path.name[:200]}.{os.getpid()}.new")
    try:
        with scratch.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(path, scratch)
        scratch.replace(path)
        sync_folder(path.parent)
    finally:
        scratch.unlink(missing_ok=True)


def sync_folder(folder: Path) -> None:
    """Make new names survive a power cut, on file systems that can."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
