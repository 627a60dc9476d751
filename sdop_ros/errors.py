"""The error that means "the user can fix this"."""

BAD_INPUT = 2
"""The exit status for it."""


class InputError(ValueError):
    """Bad input. The message names the cause, and is shown without a traceback."""
