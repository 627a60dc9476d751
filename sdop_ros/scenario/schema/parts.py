"""Shorthand for writing JSON Schema (draft 7). A key without a `default` is optional."""

from collections.abc import Iterable
from typing import Any, TypeAlias

from sdop_ros.scenario.limits import MAX_MAGNITUDE, MIN_POSITIVE

Schema: TypeAlias = dict[str, Any]


def number(description: str, **keywords: Any) -> Schema:
    bounds = {"minimum": -MAX_MAGNITUDE, "maximum": MAX_MAGNITUDE}
    return {"description": description, "type": "number", **bounds, **keywords}


def positive(description: str, **keywords: Any) -> Schema:
    return number(description, exclusiveMinimum=0, minimum=MIN_POSITIVE, **keywords)


def non_negative(description: str, **keywords: Any) -> Schema:
    return number(description, minimum=0, **keywords)


def share(description: str, default: float) -> Schema:
    return non_negative(description, maximum=1, default=default)


def integer(description: str, **keywords: Any) -> Schema:
    return {"description": description, "type": "integer", **keywords}


def flag(description: str, **keywords: Any) -> Schema:
    return {"description": description, "type": "boolean", **keywords}


def text(description: str, **keywords: Any) -> Schema:
    return {"description": description, "type": "string", **keywords}


def choice(description: str, choices: Iterable[str], **keywords: Any) -> Schema:
    return text(description, enum=list(choices), **keywords)


def array(description: str, items: Schema, **keywords: Any) -> Schema:
    return {"description": description, "type": "array", "items": items, **keywords}


def mapping(
    description: str, properties: dict[str, Schema], *required: str, **keywords: Any
) -> Schema:
    return {
        "description": description,
        "type": "object",
        "properties": properties,
        **({"required": list(required)} if required else {}),
        "additionalProperties": False,
        **keywords,
    }


def variant(
    name: str,
    description: str,
    properties: dict[str, Schema],
    *required: str,
    implied: bool = False,
) -> Schema:
    """A mapping that is chosen by its `type`, or by having none if it is `implied`."""
    tag = choice("Which kind.", [name], **({"default": name} if implied else {}))
    keys = required if implied else ("type", *required)
    return mapping(description, {"type": tag, **properties}, *keys)


def kind_of(variant: Schema) -> str:
    return str(variant["properties"]["type"]["enum"][0])


def either(description: str, *options: Schema, **keywords: Any) -> Schema:
    return {"description": description, "anyOf": list(options), **keywords}
