"""The error that means "the user can fix this"."""


class InputError(ValueError):
    """Bad input. The message names the cause, and is shown without a traceback."""
