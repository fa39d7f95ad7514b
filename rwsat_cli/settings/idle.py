"""The note on a setting that was given, but does nothing beside the others."""

from collections.abc import Iterable, Mapping

from rwsat_cli.settings.declarations import Settings
from rwsat_cli.system.errors import Notify


def note_idle(sweeps: Iterable[tuple[Settings, Mapping[str, str]]], notify: Notify) -> None:
    """Each sweep comes with the reason for each setting that it has no use for.

    A flag or a top-level key reaches several sweeps, and is idle only if none of them uses it.
    """
    reasons: dict[str, str] = {}
    used = set()
    for settings, idle in sweeps:
        for name, where in settings.given.items():
            if name in idle:
                reasons.setdefault(where, idle[name])
            else:
                used.add(where)
    for where, reason in reasons.items():
        if where not in used:
            notify(f"{where} has no effect: {reason}.")
