"""The error that means "the user can fix this"."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

BAD_INPUT = 2
"""The exit status for it."""


class InputError(ValueError):
    """Bad input. The message names the cause, and is shown without a traceback."""


class WriteError(InputError, OSError):
    """A file could not be written, as on a full disk."""


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Name the file in a failure, which the operating system does only when opening it."""
    try:
        yield
    except (WriteError, BrokenPipeError):
        raise
    except OSError as error:
        failure = WriteError(f"cannot write {error.filename or path}: {error.strerror}")
        failure.errno = error.errno
        raise failure from None
