"""One hypothesis of a promise, and whether a scenario meets it."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

_MAX_LISTED = 4


class Condition(NamedTuple):
    name: str
    holds: bool | None
    """None where that cannot be known beforehand."""
    warning: str | None = None
    """What goes wrong, and what to change."""

    @classmethod
    def unless(cls, name: str, warning: str | None) -> "Condition":
        """A condition that holds unless there is a warning."""
        return cls(name, warning is None, warning)


def all_hold(conditions: Iterable[Condition]) -> bool | None:
    answers = {condition.holds for condition in conditions}
    return False if False in answers else None if None in answers else True


def listed(names: Sequence[str]) -> str:
    """A few names in words, so that a warning about a large fleet stays one sentence."""
    if len(names) > _MAX_LISTED:
        names = [*names[: _MAX_LISTED - 1], f"{len(names) - _MAX_LISTED + 1:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
