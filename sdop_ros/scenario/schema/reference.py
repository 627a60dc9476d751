"""The schema as a page of the manual."""

from collections.abc import Iterator

from sdop_ros.scenario.limits import MAX_MAGNITUDE
from sdop_ros.scenario.schema.keys import SCENARIO
from sdop_ros.scenario.schema.parts import Schema, kind_of

_HEAD = """\
<!-- Written by `python -m sdop_ros.scenario.generate` from sdop_ros/scenario/schema/. -->
# Scenario reference

Every key of a scenario file. [Scenarios](scenarios.md) is the guide.
"""
_NOUNS = {
    "number": "number",
    "integer": "whole number",
    "boolean": "true or false",
    "string": "text",
}


def reference() -> str:
    sections: dict[str, str] = {}
    _add_section(sections, "top level", SCENARIO)
    return "\n".join([_HEAD, *sections.values()])


def _add_section(sections: dict[str, str], title: str, schema: Schema) -> None:
    """Add a mapping's section, and after it those of the mappings that it holds."""
    if title in sections:
        return
    sections[title] = ""
    options = schema.get("anyOf", [schema])
    mappings = [option for option in options if option["type"] == "object"]
    parts = [f"## {title[0].upper()}{title[1:]}"]
    if others := [_values(option) for option in options if option["type"] != "object"]:
        parts.append(f"Either a single value ({others[0]}) or a mapping.")
    if len(mappings) == 1:
        parts += [mappings[0]["description"], _table(sections, mappings[0], skip=None)]
    for variant in mappings if len(mappings) > 1 else ():
        implied = "" if "type" in variant.get("required", ()) else " (the default)"
        parts.append(f"**`type: {kind_of(variant)}`**{implied}: {variant['description']}")
        if len(variant["properties"]) > 1:
            parts.append(_table(sections, variant, skip="type"))
    sections[title] = "\n\n".join(parts) + "\n"


def _table(sections: dict[str, str], schema: Schema, skip: str | None) -> str:
    rows = ["| Key | Value | Default | Meaning |", "|---|---|---|---|"]
    for key, wanted in schema["properties"].items():
        if key != skip:
            default = "required" if key in schema.get("required", ()) else _default(wanted)
            value = _linked(sections, key, wanted)
            rows.append(f"| `{key}` | {value} | {default} | {wanted['description']} |")
    return "\n".join(rows)


def _linked(sections: dict[str, str], key: str, schema: Schema) -> str:
    if schema.get("type") == "array":
        count = schema.get("minItems") if schema.get("minItems") == schema.get("maxItems") else None
        return f"list of {f'{count} × ' if count else ''}{_linked(sections, key, schema['items'])}"
    if schema.get("type", "object") != "object":
        return _values(schema)
    if "properties" not in schema and "anyOf" not in schema:
        return "mapping"
    title = schema.get("title", key)
    # `defaults` has a robot's keys, which are listed once, with the robot.
    if key != "defaults":
        _add_section(sections, title, schema)
    return f"[{title}](#{title.lower()})"


def _values(schema: Schema) -> str:
    if "enum" in schema:
        return ", ".join(f"`{choice}`" for choice in schema["enum"])
    return " ".join([_NOUNS[schema["type"]], *filter(None, [", ".join(_bounds(schema))])])


def _bounds(schema: Schema) -> Iterator[str]:
    if "exclusiveMinimum" in schema:
        yield f"> {schema['exclusiveMinimum']:g}"
    elif schema.get("minimum", -MAX_MAGNITUDE) > -MAX_MAGNITUDE:
        yield f"≥ {schema['minimum']:g}"
    if schema.get("maximum", MAX_MAGNITUDE) < MAX_MAGNITUDE:
        yield f"≤ {schema['maximum']:g}"


def _default(schema: Schema) -> str:
    default = schema.get("default")
    if default in (None, {}, []):
        return ""
    if isinstance(default, dict):
        return "`{" + ", ".join(f"{key}: {value}" for key, value in default.items()) + "}`"
    return f"`{str(default).lower() if isinstance(default, bool) else default}`"
