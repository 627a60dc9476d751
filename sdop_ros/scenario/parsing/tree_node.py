"""A value that remembers where it was written."""

from collections.abc import Iterator
from typing import Any, NoReturn

from sdop_ros.errors import InputError


class Node:
    __slots__ = ("line", "origin", "path", "value")

    def __init__(self, value: Any, origin: str, line: int | None, path: str = "") -> None:
        self.value = value
        """A scalar, a list of nodes, or a dict of nodes."""
        self.origin = origin
        self.line = line
        self.path = path

    def holding(self, value: Any) -> "Node":
        return Node(value, self.origin, self.line, self.path)

    def child(self, key: str | int) -> "Node":
        """An empty node at the place of one of this node's entries."""
        step = f"[{key}]" if isinstance(key, int) else f".{key}" if self.path else key
        return Node(None, self.origin, self.line, self.path + step)

    @property
    def is_blank(self) -> bool:
        """Whether it is YAML's null."""
        return isinstance(self.value, str) and self.value.lower() in ("", "~", "null")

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
