"""The schema as a page of the manual."""

from collections.abc import Collection, Iterator, Sequence

from sdop_ros.scenario.limits import MAX_MAGNITUDE
from sdop_ros.scenario.schema.keys import SCENARIO
from sdop_ros.scenario.schema.parts import Schema, kind_of

_HEAD = """\
<!-- Written by `python -m sdop_ros.scenario.generate` from sdop_ros/scenario/schema/. -->
# Scenario reference

This page lists every key of a scenario file, and [Scenarios](scenarios.md) is the guide.
"""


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
        parts.append(f"Give either a single value ({others[0]}) or a mapping.")
    if len(mappings) == 1:
        # The row that leads here has already said what the mapping is, unless this says more.
        if schema is SCENARIO or mappings[0] is not schema:
            parts.append(mappings[0]["description"])
        parts.append(_table(sections, mappings[0]["properties"], mappings[0].get("required", ())))
    else:
        parts += _variants(sections, mappings)
    sections[title] = "\n\n".join(parts) + "\n"


def _variants(sections: dict[str, str], variants: list[Schema]) -> Iterator[str]:
    """A list of the types with their own keys, and one table that has each key once."""
    keys: dict[str, Schema] = {}
    for variant in variants:
        for key, wanted in variant["properties"].items():
            if key != "type" and keys.setdefault(key, wanted) != wanted:
                raise ValueError(f"`{key}` must mean the same for every `type` that has it")
    shared = [
        key
        for key in keys
        if all(key in v["properties"] and key not in v.get("required", ()) for v in variants)
    ]
    yield "Choose a `type`:"
    yield "\n".join(_type_entry(variant, shared) for variant in variants)
    if shared:
        yield f"Every type takes {_listed(shared)}."
    yield _table(sections, keys, required=())


def _type_entry(variant: Schema, shared: Collection[str]) -> str:
    required = variant.get("required", ())
    own = [key for key in variant["properties"] if key != "type" and key not in shared]
    groups = {
        "needs": [key for key in own if key in required],
        "takes": [key for key in own if key not in required],
    }
    clauses = ", and ".join(f"{verb} {_listed(keys)}" for verb, keys in groups.items() if keys)
    implied = "" if "type" in required else " (the default)"
    entry = f"- `{kind_of(variant)}`{implied}: {variant['description']}"
    return f"{entry} It {clauses}." if clauses else entry


def _listed(keys: Sequence[str]) -> str:
    *most, last = (f"`{key}`" for key in keys)
    return f"{', '.join(most)} and {last}" if most else last


def _table(sections: dict[str, str], keys: dict[str, Schema], required: Collection[str]) -> str:
    rows = ["| Key | Value (default) | Meaning |", "|---|---|---|"]
    for key, wanted in keys.items():
        value = _linked(sections, key, wanted)
        if default := "required" if key in required else _default(wanted):
            value += f" ({default})"
        rows.append(f"| `{key}` | {value} | {wanted['description']} |")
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
    noun = "text" if schema["type"] == "string" else schema["type"]
    return " ".join([noun, *filter(None, [", ".join(_bounds(schema))])])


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
