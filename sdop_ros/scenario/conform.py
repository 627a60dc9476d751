"""Reading a tree of text by its schema: types, defaults, and errors that say what is right."""

import difflib
import math
import re
from collections.abc import Iterable
from typing import Any

from jsonschema import Draft7Validator

from sdop_ros.scenario.node import Node
from sdop_ros.scenario.schema import NAME_PATTERN, TOPIC_PATTERN
from sdop_ros.scenario.schema_parts import Schema
from sdop_ros.scenario.tree import tree_from_data

DECIMAL_COMMA = "Write decimals with a point: 1.5, not 1,5."

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.ASCII | re.IGNORECASE)
_NOT_FINITE = re.compile(r"[-+]?\.?(nan|inf|infinity)", re.IGNORECASE)
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_RULES = {
    "minimum": "must be at least {:g}",
    "exclusiveMinimum": "must be more than {:g}",
    "maximum": "must be at most {:g}",
    "minLength": "must have at least {} character",
    "maxLength": "must have at most {} characters",
    "enum": "this version of sdop_ros reads only {}",
}
_PATTERNS = {
    NAME_PATTERN: "becomes a ROS namespace, so it must start with a letter and hold only ASCII "
    "letters, digits and single inner underscores, like r1",
    TOPIC_PATTERN: "must be a ROS topic name, like odom or /mocap/r1/pose",
}


def conform(node: Node, schema: Schema, *, partial: bool = False) -> Node:
    """Give `node` the schema's types and defaults. A `partial` one may lack required keys."""
    if "anyOf" in schema:
        return _conform_option(node, schema["anyOf"], partial)
    if schema["type"] == "object":
        return _conform_mapping(node, schema, partial)
    if schema["type"] == "array":
        return _conform_array(node, schema)
    return _conform_scalar(node, schema)


def suggest(word: str, choices: Iterable[str]) -> str:
    choices = list(choices)
    close = difflib.get_close_matches(word, choices, n=1)
    listed = ", ".join(choices[:20]) + (", ..." if len(choices) > 20 else "")
    return (f"Did you mean {close[0]}? " if close else "") + f"Choose from: {listed}."


def _conform_option(node: Node, options: list[Schema], partial: bool) -> Node:
    mappings = [option for option in options if option["type"] == "object"]
    if not isinstance(node.value, dict):
        if options[0]["type"] != "object":
            return conform(node, options[0])
        kinds = [option["properties"]["type"]["enum"][0] for option in mappings]
        kind = node.value if node.value in kinds else kinds[0]
        node.fail(f"expected a mapping, like {{type: {kind}}}, but found {_shown(node)}")
    if len(mappings) == 1:
        return _conform_mapping(node, mappings[0], partial)
    variants = {option["properties"]["type"]["enum"][0]: option for option in mappings}
    if "type" in node:
        kind = _conform_scalar(node["type"], {"type": "string", "enum": list(variants)}).value
        return _conform_mapping(node, variants[kind], partial)
    implied = mappings[0]
    if "type" in implied.get("required", ()):
        node.fail(f"needs a `type`. Choose from: {', '.join(variants)}.")
    for key in sorted(node.value.keys() - implied["properties"].keys()):
        if owners := [kind for kind, other in variants.items() if key in other["properties"]]:
            node[key].fail(f"belongs with `type: {owners[0]}`, and no type is given")
    return _conform_mapping(node, implied, partial)


def _conform_mapping(node: Node, schema: Schema, partial: bool) -> Node:
    properties = schema["properties"]
    if not isinstance(node.value, dict):
        node.fail(f"expected a mapping with keys from {', '.join(properties)}, not {_shown(node)}")
    for key, child in node.value.items():
        if key not in properties:
            hint = DECIMAL_COMMA if key.isdigit() else suggest(key, properties)
            child.fail(f"unknown key. {hint}")
    entries = {}
    for key, wanted in properties.items():
        if key in node:
            entries[key] = conform(node[key], wanted, partial=partial)
        elif "default" in wanted:
            place = Node(None, node.origin, node.line, node.child_path(key))
            entries[key] = conform(tree_from_data(wanted["default"], place), wanted)
        elif key in schema.get("required", ()) and not partial:
            node.fail(f"lacks `{key}`. {wanted['description']}")
    return node.holding(entries)


def _conform_array(node: Node, schema: Schema) -> Node:
    if not isinstance(node.value, list):
        node.fail(f"expected a list in [ ], not {_shown(node)}. {schema['description']}")
    count, fewest, most = len(node.value), schema.get("minItems", 0), schema.get("maxItems")
    if fewest == most != count:
        node.fail(f"has {count} items, but needs {most}. {schema['description']}")
    if count < fewest:
        node.fail(f"is empty. {schema['description']}")
    if most is not None and count > most:
        node.fail(f"has {count:,} items, more than the limit of {most:,}")
    return node.holding([conform(item, schema["items"]) for item in node])


def _conform_scalar(node: Node, schema: Schema) -> Node:
    value: Any
    if schema["type"] == "string":
        value = _choice(node, schema["enum"]) if "enum" in schema else _word(node, "text")
    elif schema["type"] == "boolean":
        value = _FLAGS.get(_word(node, "true or false").lower())
        if value is None:
            node.fail(f"expected true or false, not {_shown(node)}")
    else:
        value = _number(node, whole=schema["type"] == "integer")
    for error in Draft7Validator(schema).iter_errors(value):
        keyword, bound = str(error.validator), error.validator_value
        rule = _PATTERNS[str(bound)] if keyword == "pattern" else _RULES[keyword].format(bound)
        node.fail(f"{rule}, but it is {_shown(node)}")
    return node.holding(value)


def _word(node: Node, expected: str) -> str:
    if not isinstance(node.value, str):
        node.fail(f"expected {expected}, not {_shown(node)}")
    return node.value.strip()


def _choice(node: Node, choices: list[str]) -> str:
    word = _word(node, f"one of {', '.join(choices)}").lower()
    if word in _FLAGS and "true" in choices:
        word = str(_FLAGS[word]).lower()
    if word not in choices:
        node.fail(f"{_shown(node)} is not known. {suggest(word, choices)}")
    return word


def _number(node: Node, *, whole: bool) -> float | int:
    word = _word(node, "a number").replace("−", "-")
    if not _NUMBER.fullmatch(word) and not _NOT_FINITE.fullmatch(word):
        hint = f" {DECIMAL_COMMA}" if re.search(r"\d,\d", word) else ""
        node.fail(f"expected a plain number, not {_shown(node)}.{hint}")
    if _NOT_FINITE.fullmatch(word) or not math.isfinite(value := float(word)):
        node.fail(f"must be a finite number, not {_shown(node)}")
    if not whole:
        return value
    if not value.is_integer():
        node.fail(f"expected a whole number, not {_shown(node)}")
    return int(word) if word.isdigit() else int(value)


def _shown(node: Node) -> str:
    if isinstance(node.value, str):
        return repr(node.value[:60]) if node.value else "nothing"
    return "a list" if isinstance(node.value, list) else "a mapping"
