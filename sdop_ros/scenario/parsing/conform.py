"""Reading a tree of text by its schema: types, defaults, and errors that say what is right."""

from sdop_ros.scenario.parsing.options import read_options
from sdop_ros.scenario.parsing.scalars import read_choice, read_scalar, shown, suggest
from sdop_ros.scenario.parsing.tree import DECIMAL_COMMA
from sdop_ros.scenario.parsing.tree_node import Node
from sdop_ros.scenario.schema.parts import Schema, kind_of


def conform(node: Node, schema: Schema, *, partial: bool = False) -> Node:
    """Give `node` the schema's types and defaults. A `partial` one may lack required keys."""
    if "anyOf" in schema:
        return _conform_option(node, schema["anyOf"], partial)
    if schema["type"] == "object" and "properties" not in schema:
        if not isinstance(node.value, dict):
            node.fail(f"expected a mapping, like {{gain: 2}}, not {shown(node)}")
        return read_options(node)
    if schema["type"] == "object":
        return _conform_mapping(node, schema, partial)
    if schema["type"] == "array":
        return _conform_array(node, schema)
    return node.holding(read_scalar(node, schema))


def _conform_option(node: Node, options: list[Schema], partial: bool) -> Node:
    mappings = [option for option in options if option["type"] == "object"]
    if not isinstance(node.value, dict) and options[0]["type"] != "object":
        return conform(node, options[0])
    if len(mappings) == 1:
        return _conform_mapping(node, mappings[0], partial)
    variants = {kind_of(option): option for option in mappings}
    if not isinstance(node.value, dict):
        word = node.value.lower() if isinstance(node.value, str) else ""
        example = word if word in variants else next(iter(variants))
        node.fail(f"expected a mapping, like {{type: {example}}}, but found {shown(node)}")
    if "type" in node:
        return _conform_mapping(node, variants[read_choice(node["type"], list(variants))], partial)
    _refuse_unknown(node, [key for option in mappings for key in option["properties"]])
    implied = mappings[0]
    if "type" in implied.get("required", ()):
        node.fail(f"needs a `type`. Choose from: {', '.join(variants)}.")
    for key in sorted(node.value.keys() - implied["properties"].keys()):
        owner = next(kind for kind, other in variants.items() if key in other["properties"])
        node[key].fail(f"belongs with `type: {owner}`, and no type is given")
    return _conform_mapping(node, implied, partial)


def _conform_mapping(node: Node, schema: Schema, partial: bool) -> Node:
    properties = schema["properties"]
    if not isinstance(node.value, dict):
        node.fail(f"expected a mapping with keys from {', '.join(properties)}, not {shown(node)}")
    _refuse_unknown(node, list(properties))
    for key, needed in schema.get("dependencies", {}).items():
        if key in node and (lacking := [other for other in needed if other not in node]):
            node[key].fail(
                f"needs `{lacking[0]}` beside it. {properties[lacking[0]]['description']}"
            )
    entries = {}
    for key, wanted in properties.items():
        if key in node and not (node[key].is_blank and _is_section(wanted)):
            entries[key] = conform(node[key], wanted, partial=partial)
        elif "default" in wanted:
            entries[key] = conform(_written(wanted["default"], node, key), wanted)
        elif key in schema.get("required", ()) and not partial:
            node.fail(f"lacks `{key}`. {wanted['description']}")
    return node.holding(entries)


def _refuse_unknown(node: Node, known: list[str]) -> None:
    for key, child in node.value.items():
        if key in known:
            continue
        if key.isdigit():
            child.fail(f"unknown key. {DECIMAL_COMMA}")
        if ":" in key:
            child.fail("unknown key. YAML needs a space after the colon.")
        child.fail(f"unknown key. {suggest(key, dict.fromkeys(known))}")


def _is_section(schema: Schema) -> bool:
    """Whether it is never a single value, and so may be left blank, as by commenting it out."""
    return all(option["type"] in ("object", "array") for option in schema.get("anyOf", [schema]))


def _written(default: object, parent: Node, key: str) -> Node:
    """A default as if it stood in the file, so that an error about it has a place."""
    place = parent.child(key)
    if isinstance(default, dict):
        return place.holding({k: _written(value, place, k) for k, value in default.items()})
    return place.holding([] if default == [] else str(default))


def _conform_array(node: Node, schema: Schema) -> Node:
    if not isinstance(node.value, list):
        node.fail(f"expected a list in [ ], not {shown(node)}. {schema['description']}")
    count, fewest, most = len(node.value), schema.get("minItems", 0), schema.get("maxItems")
    if fewest == most != count:
        node.fail(f"needs {most} items, but has {count}. {schema['description']}")
    if count < fewest:
        node.fail(f"is empty. {schema['description']}")
    if most is not None and count > most:
        node.fail(f"has {count:,} items, more than the limit of {most:,}")
    return node.holding([conform(item, schema["items"]) for item in node])
