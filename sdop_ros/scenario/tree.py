"""From YAML, or from Python data, to a tree of nodes.

Scalars stay text. Only the schema knows whether `no` is a name or a flag and `1e-3` a number,
and YAML's own guesses get both wrong.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import yaml

from sdop_ros.scenario.limits import MAX_DEPTH, MAX_VALUES
from sdop_ros.scenario.node import Node

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_MERGE_KEY = "<<"
_TOO_DEEP = f"nested deeper than the limit of {MAX_DEPTH} levels"


def tree_from_yaml(text: str, origin: str) -> Node:
    try:
        return _Composer(yaml.parse(text, Loader=_LOADER), origin).document()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        problem = f"not valid YAML: {error.problem}"
        if error.context and error.context_mark:
            problem += f", {error.context} that begins on line {error.context_mark.line + 1}"
        if _is_indented_with_tab(text, line):
            problem = "this line is indented with a tab, which YAML forbids. Use spaces."
        Node(None, origin, line).fail(problem)
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, max(text.find(chr(max(error.character, 0))), 0)) + 1
        Node(None, origin, line).fail("holds a control character: is this a text file?")


def tree_from_data(data: Any, place: Node, depth: int = 0) -> Node:
    """Wrap Python data as if it had been written at `place`. A key set to None is left out."""
    if depth > MAX_DEPTH:
        place.fail(_TOO_DEEP)

    def child(key: str | int, value: Any) -> Node:
        at = Node(None, place.origin, place.line, place.child_path(key))
        return tree_from_data(value, at, depth + 1)

    if isinstance(data, np.ndarray):
        data = data.tolist()
    if isinstance(data, Mapping):
        items = ((str(key).lower(), value) for key, value in data.items() if value is not None)
        return place.holding({key: child(key, value) for key, value in items})
    if isinstance(data, list | tuple):
        return place.holding([child(index, value) for index, value in enumerate(data)])
    return place.holding(str(data))


def _is_indented_with_tab(text: str, line: int) -> bool:
    content = "".join(text.splitlines()[line - 1 : line])
    return "\t" in content[: len(content) - len(content.lstrip(" \t-"))]


class _Composer:
    """Builds the tree from parser events, so that limits apply before anything is expanded."""

    def __init__(self, events: Iterator[Any], origin: str) -> None:
        self._events = events
        self._origin = origin
        self._anchors: dict[str, tuple[Node, int]] = {}
        self._count = 0

    def document(self) -> Node:
        next(self._events)
        if isinstance(next(self._events), yaml.StreamEndEvent):
            Node(None, self._origin, 1).fail("the file is empty. `sdop new` writes a starter.")
        root = self._node(next(self._events), "", 0)
        next(self._events)
        if not isinstance(event := next(self._events), yaml.StreamEndEvent):
            self._place(event, "").fail("a second YAML document begins here. Keep one to a file.")
        return root

    def _place(self, event: Any, path: str) -> Node:
        return Node(None, self._origin, event.start_mark.line + 1, path)

    def _node(self, event: Any, path: str, depth: int) -> Node:
        place = self._place(event, path)
        if depth > MAX_DEPTH:
            place.fail(_TOO_DEEP)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                place.fail(f"*{event.anchor} has no finished &{event.anchor} before it")
            node, size = self._anchors[event.anchor]
            self._grow(size, place)
            return node
        before = self._count
        self._grow(1, place)
        if isinstance(event, yaml.ScalarEvent):
            node = place.holding(event.value)
        elif isinstance(event, yaml.SequenceStartEvent):
            node = place.holding(self._sequence(place, depth + 1))
        else:
            node = place.holding(self._mapping(place, depth + 1))
        if event.anchor:
            self._anchors[event.anchor] = node, self._count - before
        return node

    def _grow(self, size: int, place: Node) -> None:
        self._count += size
        if self._count > MAX_VALUES:
            place.fail(f"more than the limit of {MAX_VALUES:,} values, with aliases expanded")

    def _sequence(self, place: Node, depth: int) -> list[Node]:
        items: list[Node] = []
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            items.append(self._node(event, place.child_path(len(items)), depth))
        return items

    def _mapping(self, place: Node, depth: int) -> dict[str, Node]:
        entries: dict[str, Node] = {}
        lines: dict[str, int | None] = {}
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                self._place(event, place.path).fail("a key must be a plain word")
            key = event.value.strip().lower()
            at_key = self._place(event, place.child_path(key))
            if key in entries and not key.isdigit():
                at_key.fail(f"repeats the key on line {lines[key]}. Keep one of them.")
            entries[key] = at_key.holding(self._node(next(self._events), at_key.path, depth).value)
            lines[key] = at_key.line
        return {**self._merged(entries.pop(_MERGE_KEY, None)), **entries}

    @staticmethod
    def _merged(sources: Node | None) -> dict[str, Node]:
        if sources is None:
            return {}
        merged: dict[str, Node] = {}
        for source in reversed(sources.value) if isinstance(sources.value, list) else [sources]:
            if not isinstance(source.value, dict):
                sources.fail("can merge only mappings")
            merged.update(source.value)
        return merged
