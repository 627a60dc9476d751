"""A plugin's `options`. No schema describes them, so how they are written gives their types."""

import math
import re
from typing import Any

from sdop_ros.scenario.parsing.tree_node import Node

NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?", re.ASCII | re.IGNORECASE)

_WHOLE_NUMBER = re.compile(r"[-+]?\d+", re.ASCII)
_CONSTANTS: dict[str, Any] = {"true": True, "false": False, "null": None, "~": None, "": None}
_CONSTANTS |= {".inf": math.inf, "+.inf": math.inf, "-.inf": -math.inf}
_IN_OPTIONS = re.compile(r"(^|\.)(protocol|sensing)(\[\d+\])?\.options($|[.\[])")


class Unquoted(str):
    """A scalar that was not written as text, and so may be a number, a flag or null."""

    __slots__ = ()


def is_in_options(path: str) -> bool:
    """There, keys keep their letter case."""
    return "options" in path and _IN_OPTIONS.search(path) is not None


def read_options(node: Node) -> Node:
    if isinstance(node.value, dict):
        return node.holding({key: read_options(child) for key, child in node.value.items()})
    if isinstance(node.value, list):
        return node.holding([read_options(item) for item in node])
    return node.holding(typed(node.value) if isinstance(node.value, Unquoted) else node.value)


def typed(word: str) -> Any:
    """As in YAML 1.2, where `1e-3` is a number and `no` is text."""
    number = word.replace("−", "-")
    if NUMBER.fullmatch(number):
        return int(number) if _WHOLE_NUMBER.fullmatch(number) else float(number)
    return _CONSTANTS.get(word.lower(), str(word))
