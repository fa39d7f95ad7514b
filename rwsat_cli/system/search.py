"""The files that a name, a folder or a glob stands for. What cannot be looked into gets a note."""

import glob
import os
from collections.abc import Callable, Iterator
from pathlib import Path

from rwsat_cli.system.errors import InputError, Notify
from rwsat_cli.system.files import STANDARD_STREAM


def is_pattern(path: Path) -> bool:
    """Brackets or stars in the name of something that exists are only its name."""
    return glob.escape(str(path)) != str(path) and not os.path.lexists(path)


def is_folder(path: Path) -> bool:
    """Unlike `Path.is_dir`, it is false where it may not look. Reading then names the cause."""
    return path != STANDARD_STREAM and os.path.isdir(path)  # noqa: PTH112


def matches(pattern: Path, notify: Notify, also: Path | None = None) -> list[Path]:
    """The files and folders that a glob matches, and those of a second one."""
    for parent in filter(is_pattern, pattern.parents):
        for folder in _glob(f"{parent}/"):
            if not os.access(folder, os.R_OK | os.X_OK):
                notify(f"{folder} cannot be read, so what it holds is left out.")
    if not (found := _glob(str(pattern)) + (_glob(str(also)) if also else [])):
        raise InputError(f"no file matches {pattern}; check the pattern")
    return found


def _glob(pattern: str) -> list[Path]:
    return [Path(name) for name in sorted(glob.glob(pattern, recursive=True))]  # noqa: PTH207


def below(folder: Path, enters: Callable[[str], bool], notify: Notify) -> Iterator[Path]:
    """All files below a folder, and the subfolders that it does not enter. Links are followed."""

    def left_out(error: OSError) -> None:
        notify(f"{error.filename} cannot be read ({error.strerror}), so it is left out.")

    seen = set()
    for parent, folders, files in os.walk(folder, onerror=left_out, followlinks=True):
        if (real := os.path.realpath(parent)) in seen:  # links may form a loop
            folders.clear()
            continue
        seen.add(real)
        yield from (Path(parent, name) for name in folders if not enters(name))
        folders[:] = sorted(filter(enters, folders))
        for path in (Path(parent, name) for name in sorted(files)):
            try:
                path.stat()
            except OSError as error:
                if not path.name.startswith("."):  # an editor's lock is a link to nothing
                    left_out(error)
            else:
                if path.is_file():
                    yield path
