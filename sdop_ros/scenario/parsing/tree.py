"""From YAML, or from Python data, to a tree of nodes.

Scalars stay text. Only the schema knows whether `no` is a name or a flag and `1e-3` a number,
and YAML's own guesses get both wrong.
"""

from collections.abc import Iterator, Mapping
from itertools import count, pairwise
from typing import Any

import numpy as np
import yaml

from sdop_ros.scenario.limits import MAX_DEPTH, MAX_TEXT, MAX_VALUES
from sdop_ros.scenario.parsing.options import Unquoted, is_in_options
from sdop_ros.scenario.parsing.tree_node import Node

DECIMAL_COMMA = "Write decimals with a point: 1.5, not 1,5."

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_MERGE_KEY = "<<"
_SPELT_IN_YAML = {"None": "null", "inf": ".inf", "-inf": "-.inf"}
_TEXT_TAG = "tag:yaml.org,2002:str"
_TOO_DEEP = f"nested deeper than the limit of {MAX_DEPTH} levels"
_TOO_MANY = f"more than the limit of {MAX_VALUES:,} values"
# The tags that change nothing. PyYAML writes the last for a tuple.
_PLAIN_TAGS = {
    f"tag:yaml.org,2002:{name}"
    for name in ("str", "int", "float", "bool", "null", "seq", "map", "python/tuple")
}


def tree_from_yaml(text: str, origin: str, path: str = "") -> Node:
    """`path` is the key that the text is the value of, if it is not a whole scenario."""
    try:
        return _Composer(yaml.parse(text, Loader=_LOADER), origin).document(path)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        problem = f"not valid YAML: {error.problem}"
        if error.context and error.context_mark:
            problem += f", {error.context} that begins on line {error.context_mark.line + 1}"
        content = "".join(text.splitlines()[line - 1 : line])
        if content.startswith("```"):
            problem = "this line is a Markdown fence, left over from pasting. Take it out."
        elif _is_indented_with_tab(content):
            problem = "this line is indented with a tab, which YAML forbids. Use spaces."
        Node(None, origin, line).fail(problem)
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, max(text.find(chr(max(error.character, 0))), 0)) + 1
        Node(None, origin, line).fail("holds a control character: is this a text file?")


def tree_from_data(data: Any, place: Node) -> Node:
    """Wrap Python data as if it had been written at `place`. A key set to None is left out."""
    counter = count(1)

    def wrapped(data: Any, place: Node, depth: int) -> Node:
        if depth > MAX_DEPTH:
            place.fail(_TOO_DEEP)
        if next(counter) > MAX_VALUES:
            place.fail(_TOO_MANY)
        if isinstance(data, np.ndarray):
            data = data.tolist()
        if isinstance(data, list | tuple):
            return place.holding(
                [wrapped(v, place.child(i), depth + 1) for i, v in enumerate(data)]
            )
        if isinstance(data, Unquoted):
            return place.holding(data)
        if not isinstance(data, Mapping):
            text = _short(str(data), place)
            if isinstance(data, str):
                return place.holding(text)
            spelling = _SPELT_IN_YAML if is_in_options(place.path) else {}
            return place.holding(Unquoted(spelling.get(text, text)))
        entries = {}
        for written, value in data.items():
            if (key := _key(str(written), place)) in entries:
                place.child(key).fail("is given twice. Keep one of them.")
            if value is not None or is_in_options(place.path):
                entries[key] = wrapped(value, place.child(key), depth + 1)
        return place.holding(entries)

    return wrapped(data, place, 0)


def _key(text: str, place: Node) -> str:
    key = _short(text, place).strip()
    return key if is_in_options(place.path) else key.lower()


def _short(text: str, place: Node) -> str:
    if len(text) > MAX_TEXT:
        place.fail(f"has {len(text):,} characters, more than the limit of {MAX_TEXT:,}")
    return text


def _is_indented_with_tab(content: str) -> bool:
    return "\t" in content[: len(content) - len(content.lstrip(" \t-"))]


def _has_decimal_commas(words: list[Any]) -> bool:
    """Whether a list is spaced like [1,5, 2,5], which would pass for a point in 4-D."""
    gaps = [(b.start_mark.index - a.end_mark.index, b.value) for a, b in pairwise(words)]
    tight = any(width == 1 and word.isdigit() for width, word in gaps)
    return len(words) > 3 and tight and any(width > 1 for width, _ in gaps)


class _Composer:
    """Builds the tree from parser events, so that limits apply before anything is expanded."""

    def __init__(self, events: Iterator[Any], origin: str) -> None:
        self._events = events
        self._origin = origin
        self._anchors: dict[str, tuple[Node, int]] = {}
        self._count = 0

    def document(self, path: str) -> Node:
        next(self._events)
        if isinstance(next(self._events), yaml.StreamEndEvent):
            Node(None, self._origin, 1).fail("the file is empty. `sdop new` writes a starter.")
        root = self._node(next(self._events), path, 0)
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
        if event.tag and event.tag not in _PLAIN_TAGS:
            place.fail("has a YAML tag (a word after !), which a scenario cannot use")
        before = self._count
        self._grow(1, place)
        if isinstance(event, yaml.ScalarEvent):
            text = _short(event.value, place)
            is_text = event.style or event.tag == _TEXT_TAG
            node = place.holding(text if is_text else Unquoted(text))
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
            place.fail(f"{_TOO_MANY}, with aliases expanded")

    def _sequence(self, place: Node, depth: int) -> list[Node]:
        items: list[Node] = []
        words: list[Any] = []
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            items.append(self._node(event, place.child(len(items)).path, depth))
            if isinstance(event, yaml.ScalarEvent):
                words.append(event)
        if _has_decimal_commas(words):
            place.fail(f"mixes commas with and without a space. {DECIMAL_COMMA}")
        return items

    def _mapping(self, place: Node, depth: int) -> dict[str, Node]:
        entries: dict[str, Node] = {}
        lines: dict[str, int | None] = {}
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                self._place(event, place.path).fail("a key must be a plain word")
            key = _key(event.value, self._place(event, place.path))
            at_key = self._place(event, place.child(key).path)
            # Digits are what decimal commas leave behind, and get a better message later.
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
