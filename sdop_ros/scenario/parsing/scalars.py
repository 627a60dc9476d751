"""Reading one word as the number, flag, choice or text that its schema asks for."""

import difflib
import math
import operator
import re
from collections.abc import Iterable
from typing import Any

from sdop_ros.scenario.parsing.options import NUMBER
from sdop_ros.scenario.parsing.tree import DECIMAL_COMMA
from sdop_ros.scenario.parsing.tree_node import Node
from sdop_ros.scenario.schema.parts import Schema
from sdop_ros.scenario.schema.plugin_keys import CLASS_PATTERN
from sdop_ros.scenario.schema.value_types import NAME_PATTERN, TOPIC_PATTERN

_MAX_CHOICES_LISTED = 20
_MAX_SHOWN = 60
_NOT_FINITE = re.compile(r"[-+]?\.?(nan|inf|infinity)", re.IGNORECASE)
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff]")
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_BOUNDS = (
    ("exclusiveMinimum", operator.gt, "more than"),
    ("minimum", operator.ge, "at least"),
    ("maximum", operator.le, "at most"),
)
_PATTERNS = {
    NAME_PATTERN: "becomes a ROS namespace, so it must start with a letter and hold only ASCII "
    "letters, digits and single inner underscores, like r1",
    TOPIC_PATTERN: "must be a ROS topic name, like odom or /mocap/r1/pose",
    CLASS_PATTERN: "must be a module, a colon and a class, like my_lab.methods:Admm",
}


def read_scalar(node: Node, schema: Schema) -> Any:
    if schema["type"] == "boolean":
        return _flag(node)
    if schema["type"] == "string":
        return read_choice(node, schema["enum"]) if "enum" in schema else _text(node, schema)
    value = _whole_number(node) if schema["type"] == "integer" else _number(node)
    for keyword, holds, words in _BOUNDS:
        if keyword in schema and not holds(value, bound := schema[keyword]):
            written = f"{bound:,}" if isinstance(bound, int) else f"{bound:g}"
            node.fail(f"must be {words} {written}, but it is {shown(node)}")
    if value not in schema.get("enum", (value,)):
        known = " or ".join(map(str, schema["enum"]))
        node.fail(f"is {shown(node)}, but this version of sdop_ros reads only {known}")
    return value


def read_choice(node: Node, choices: list[str]) -> str:
    word = _word(node, f"one of {', '.join(choices)}").lower()
    if word in _FLAGS and "true" in choices:
        word = str(_FLAGS[word]).lower()
    if not word:
        node.fail(f"is empty. Choose from: {', '.join(choices)}.")
    if word not in choices:
        node.fail(f"{shown(node)} is not known. {suggest(word, choices)}")
    return word


def suggest(word: str, choices: Iterable[str]) -> str:
    choices = list(choices)
    lowered = {choice.lower(): choice for choice in choices}
    close = difflib.get_close_matches(word.lower(), lowered, n=1)
    listed = ", ".join(choices[:_MAX_CHOICES_LISTED])
    more = ", ..." if len(choices) > _MAX_CHOICES_LISTED else "."
    return (f"Did you mean {lowered[close[0]]}? " if close else "") + f"Choose from: {listed}{more}"


def shown(node: Node) -> str:
    if isinstance(node.value, str):
        return repr(node.value[:_MAX_SHOWN]) if node.value else "nothing"
    return "a list" if isinstance(node.value, list) else "a mapping"


def _word(node: Node, expected: str) -> str:
    if not isinstance(node.value, str):
        node.fail(f"expected {expected}, not {shown(node)}")
    return str(node.value).strip()


def _flag(node: Node) -> bool:
    if (value := _FLAGS.get(_word(node, "true or false").lower())) is None:
        node.fail(f"expected true or false, not {shown(node)}")
    return value


def _text(node: Node, schema: Schema) -> str:
    word = _word(node, "text")
    if _CONTROL.search(word):
        node.fail(f"must be plain text, but {shown(node)} holds a control character")
    if len(word) < schema.get("minLength", 0):
        node.fail(f"is empty. {schema['description']}")
    if len(word) > schema.get("maxLength", math.inf):
        node.fail(f"has {len(word)} characters, more than the limit of {schema['maxLength']}")
    if "pattern" in schema and not re.fullmatch(schema["pattern"], word):
        node.fail(f"{_PATTERNS[schema['pattern']]}, but it is {shown(node)}")
    return word


def _number(node: Node) -> float:
    word = _word(node, "a number").replace("−", "-")
    if not NUMBER.fullmatch(word) and not _NOT_FINITE.fullmatch(word):
        hint = DECIMAL_COMMA if re.search(r"\d,\d", word) else "Write it like 2, -0.5 or 1e-3."
        node.fail(f"expected a plain number, not {shown(node)}. {hint}")
    if _NOT_FINITE.fullmatch(word) or not math.isfinite(value := float(word)):
        node.fail(f"must be a finite number, not {shown(node)}")
    return value + 0.0  # -0 is 0, also to the digest.


def _whole_number(node: Node) -> int:
    if not (value := _number(node)).is_integer():
        node.fail(f"expected a whole number, not {shown(node)}")
    # A float would lose the last digits of a long seed.
    return int(node.value) if node.value.strip().isdigit() else int(value)
