"""Where a setting's path leads: its variables, and the folder of its config."""

import glob
import os
import re
from pathlib import Path
from typing import Any

from rwsat_cli.system.errors import InputError, Notify
from rwsat_cli.system.files import STANDARD_STREAM
from rwsat_cli.system.search import is_pattern

_VARIABLE = re.compile(r"\$(?:([A-Za-z_]\w*)|\{([A-Za-z_]\w*)\})", re.ASCII)


def anchored(value: Any, folder: Path | None, notify: Notify) -> Any:
    """A setting's value, with its paths made whole. `folder` is its config's, if it has one."""
    if isinstance(value, Path):
        path = _expanded(value, folder, notify)
        return path if folder is None or path == STANDARD_STREAM else folder / path
    if isinstance(value, tuple) and value and isinstance(value[0], Path):
        return tuple(_anchored_pattern(_expanded(path, folder, notify), folder) for path in value)
    return value


def _anchored_pattern(pattern: Path, folder: Path | None) -> Path:
    """Brackets or stars in the folder's own name are not part of a pattern."""
    if folder is None or pattern == STANDARD_STREAM:
        return pattern
    is_glob = glob.escape(str(pattern)) != str(pattern) and is_pattern(folder / pattern)
    return Path(glob.escape(str(folder))) / pattern if is_glob else folder / pattern


def _expanded(path: Path, folder: Path | None, notify: Notify) -> Path:
    """A shell has had its turn at a flag, so there only a path that starts with `$` is expanded."""
    text = str(path)
    if not (_VARIABLE.match(text) if folder is None else _VARIABLE.search(text)):
        return path
    if os.path.lexists(plain := (folder or Path()) / path):
        notify(f"{plain} exists under this very name, so its $ is not read as a variable.")
        return path

    def value_of(variable: re.Match[str]) -> str:
        if value := os.environ.get(variable[1] or variable[2]):
            return value
        if variable.start() == 0 or text[variable.start() - 1] == "/":
            raise InputError(f"{variable[0]} is not set; export it, or write the path in full")
        notify(f"{variable[0]} is not set, so it stays in the name {text}.")
        return variable[0]

    return Path(_VARIABLE.sub(value_of, text))
