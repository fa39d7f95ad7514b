"""From a config and flags to checked settings, one for each sweep."""

import glob
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from rwsat_cli.settings.config import Config
from rwsat_cli.settings.declarations import JOB, Setting, Settings, declared, flag_of
from rwsat_cli.settings.kinds import nearest
from rwsat_cli.system.errors import InputError
from rwsat_cli.system.files import STANDARD_STREAM

S = TypeVar("S", bound=Settings)


@dataclass(frozen=True)
class _Layer:
    """Values from one place. A later layer overrides an earlier one."""

    values: Mapping[str, object]
    where: Callable[[str], str]
    folder: Path = Path()


def resolve(
    settings: type[S],
    overrides: Mapping[str, object],
    config: Config | None = None,
    *,
    spell: Callable[[str], str] = flag_of,
) -> list[S]:
    """The settings of each sweep: defaults, then top-level keys, then the sweep, then overrides.

    `spell` gives an override's name as the user wrote it.
    """
    declarations = declared(settings)
    last = _parse(_Layer(overrides, spell), declarations)
    if config is None:
        return [_build(settings, [last], "")]

    top = _parse(_config_layer(config, None), declarations)
    sweeps = []
    for index, sweep in enumerate(config.sweeps):
        values = _parse(_config_layer(config, index), declarations)
        for name in sweep:
            if declarations[name].group == JOB:
                raise InputError(
                    f"{config.locate(name, index)}: {name} holds for the whole config; "
                    "move it above the first [[sweep]]"
                )
        sweeps.append(_build(settings, [top, values, last], f"{config.path}, sweep {index + 1}: "))
    return sweeps or [_build(settings, [top, last], f"{config.path}: ")]


def _config_layer(config: Config, sweep: int | None) -> _Layer:
    values = config.keys if sweep is None else config.sweeps[sweep]
    return _Layer(values, lambda key: f"{config.locate(key, sweep)}: {key}", config.path.parent)


def _parse(layer: _Layer, declarations: Mapping[str, Setting]) -> dict[str, Any]:
    values = {}
    for name, value in layer.values.items():
        if name not in declarations:
            guess = nearest(name, [*declarations, "command", "sweep"])
            if guess == name:
                cure = "move it above the first [[sweep]]"
            else:
                cure = f"did you mean {guess}?" if guess else f"known: {', '.join(declarations)}"
            raise InputError(f"{layer.where(name)} is not a setting here; {cure}")
        try:
            values[name] = _anchor(declarations[name].kind.parse(value), layer.folder)
        except InputError as error:
            raise InputError(f"{layer.where(name)}: {error}") from None
        for other in declarations[name].replaces:
            if other in layer.values:
                raise InputError(f"{layer.where(name)} takes the place of {other}; give only one")
    return values


def _anchor(value: Any, folder: Path) -> Any:
    if isinstance(value, Path):
        return value if value == STANDARD_STREAM else folder / value
    if isinstance(value, tuple) and value and isinstance(value[0], Path):
        return tuple(_anchor_pattern(path, folder) for path in value)
    return value


def _anchor_pattern(pattern: Path, folder: Path) -> Path:
    """Brackets or stars in the folder's own name are not part of a pattern."""
    plain: Path = _anchor(pattern, folder)
    is_pattern = glob.escape(str(pattern)) != str(pattern) and not plain.exists()
    return Path(glob.escape(str(folder))) / pattern if is_pattern else plain


def _build(settings: type[S], layers: list[dict[str, Any]], where: str) -> S:
    declarations = declared(settings)
    values: dict[str, Any] = {}
    for layer in layers:
        for name in layer:
            for other in list(values):
                if other in declarations[name].replaces or name in declarations[other].replaces:
                    del values[other]
        for name, value in layer.items():
            # A table, such as `param`, is overridden key by key.
            values[name] = values.get(name, {}) | value if isinstance(value, dict) else value
    built = settings(**values)
    try:
        built.check()
    except InputError as error:
        raise InputError(f"{where}{error}") from None
    return built
