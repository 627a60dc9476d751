"""Importing a class that a scenario names, and containing what goes wrong in it."""

import inspect
import pkgutil
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdop_ros.errors import InputError

_LONGEST_CAUSE = 200  # characters
_NOT_THE_USERS = {"sdop_ros", "numpy", "scipy", *sys.stdlib_module_names} - {"__main__"}


def load_class(name: str, base: type, key: str) -> Any:
    """The subclass of `base` that `name` gives as module:Class. `key` is where it was written."""
    try:
        found = pkgutil.resolve_name(name)
    except ModuleNotFoundError as error:
        raise InputError(
            f"{key}: cannot import {name}, because Python finds no module {error.name}. Install "
            "its package, source its workspace, or add its folder to PYTHONPATH."
        ) from None
    except (Exception, SystemExit) as error:
        raise InputError(f"{key}: importing {name} raised {_describe(error)}") from error
    if not (isinstance(found, type) and issubclass(found, base)):
        raise InputError(f"{key}: {name} is not a subclass of sdop_ros.{base.__name__}")
    if inspect.isabstract(found):
        lacking = ", ".join(sorted(getattr(found, "__abstractmethods__", ())))
        raise InputError(f"{key}: {name} does not define the method {lacking}")
    return found


class BadOutputError(Exception):
    """A plugin gave something unusable. The message continues a sentence that names the plugin."""


class Containment:
    """Catches a plugin's first failure. Its state is unknown after that, so the failure stays."""

    def __init__(self, subject: str) -> None:
        self._subject = subject
        self.failure: str | None = None

    @contextmanager
    def catching(self) -> Iterator[None]:
        try:
            yield
        except BadOutputError as error:
            self.failure = self.failure or f"{self._subject} {error}"
        except (Exception, SystemExit) as error:
            self.failure = self.failure or f"{self._subject} raised {_describe(error)}"


def checked_point(value: Any, dimension: int, what: str) -> NDArray[np.float64]:
    """A copy of a point that a plugin gave."""
    point = checked_numbers(value, what)
    if point.shape != (dimension,):
        raise BadOutputError(f"gave {what} of shape {point.shape}, where ({dimension},) is needed")
    return point


def checked_numbers(value: Any, what: str) -> NDArray[np.float64]:
    try:
        numbers = np.array(value, dtype=np.float64)
    except (TypeError, ValueError):
        numbers = None
    if numbers is None or value is None:
        raise BadOutputError(f"gave {what} that is not an array of numbers")
    # Agents drop messages with larger numbers, whose squares would overflow.
    if not np.all(np.abs(numbers) < 1e100):
        raise BadOutputError(f"diverged: it gave {what} that is not finite")
    return numbers


def _describe(error: BaseException) -> str:
    """The exception on one line, with the innermost place in the user's own code."""
    cause = " ".join(f"{type(error).__name__}: {error}".split())[:_LONGEST_CAUSE].rstrip(":")
    for frame, line in reversed(list(traceback.walk_tb(error.__traceback__))):
        module = frame.f_globals.get("__name__")
        if module and module.partition(".")[0] not in _NOT_THE_USERS:
            return f"{cause} ({Path(frame.f_code.co_filename).name}, line {line})"
    return cause
