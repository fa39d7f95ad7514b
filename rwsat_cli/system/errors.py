"""The errors that users see: a line or two that name the cause and the cure."""

from collections.abc import Callable

Notify = Callable[[str], None]
"""Takes a note for the user, about something that is no error."""


class InputError(ValueError):
    """A setting or a file that rwsat refuses. The command exits with 2."""


class RunError(RuntimeError):
    """Good input that could not be carried out, as on a full disk. The command exits with 1."""
