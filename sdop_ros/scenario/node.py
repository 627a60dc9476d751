"""A value that remembers where it was written."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NoReturn

from sdop_ros.errors import InputError


@dataclass(frozen=True, slots=True)
class Node:
    value: Any
    """A scalar, a list of nodes, or a dict of nodes."""
    origin: str
    line: int | None
    path: str = ""

    def holding(self, value: Any) -> "Node":
        return Node(value, self.origin, self.line, self.path)

    def child_path(self, key: str | int) -> str:
        return f"{self.path}[{key}]" if isinstance(key, int) else f"{self.path}.{key}".lstrip(".")

    def describe(self, problem: str) -> str:
        place = self.origin if self.line is None else f"{self.origin}:{self.line}"
        return f"{place}: {self.path}: {problem}" if self.path else f"{place}: {problem}"

    def fail(self, problem: str) -> NoReturn:
        raise InputError(self.describe(problem))

    def plain(self) -> Any:
        """The value as ordinary lists and dicts."""
        if isinstance(self.value, dict):
            return {key: child.plain() for key, child in self.value.items()}
        if isinstance(self.value, list):
            return [child.plain() for child in self.value]
        return self.value

    def __getitem__(self, key: str | int) -> "Node":
        child: Node = self.value[key]
        return child

    def __contains__(self, key: str) -> bool:
        return key in self.value

    def __iter__(self) -> Iterator["Node"]:
        yield from self.value
