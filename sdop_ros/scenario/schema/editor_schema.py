"""The schema as a JSON Schema file, for editors."""

import json

from sdop_ros.scenario.schema.keys import ROBOT, SCENARIO
from sdop_ros.scenario.schema.parts import Schema

_DRAFT = "http://json-schema.org/draft-07/schema#"


def editor_schema() -> str:
    """JSON Schema cannot say that `defaults` completes a robot, so robots' keys are optional."""
    shared = SCENARIO["properties"]["defaults"]["properties"]
    references = {key: {"$ref": f"#/definitions/{key}"} for key in shared}
    schema = _for_editors(SCENARIO, partial=False)
    keys = schema["properties"]
    keys["defaults"]["properties"] = references
    keys["robots"]["items"].update(
        properties={"name": ROBOT["properties"]["name"], **references}, required=["name"]
    )
    definitions = {key: _for_editors(value, partial=True) for key, value in shared.items()}
    document = {"$schema": _DRAFT, **schema, "definitions": definitions}
    return json.dumps(document, indent=1) + "\n"


def _for_editors(schema: Schema, *, partial: bool) -> Schema:
    result = {key: value for key, value in schema.items() if not (partial and key == "required")}
    if "properties" in schema:
        keys = schema["properties"].items()
        result["properties"] = {key: _for_editors(value, partial=partial) for key, value in keys}
    if "items" in schema:
        result["items"] = _for_editors(schema["items"], partial=partial)
    if "anyOf" in schema:
        result["anyOf"] = [_for_editors(option, partial=partial) for option in schema["anyOf"]]
    if "true" in schema.get("enum", ()):
        # An editor's YAML reads a bare `true` as a flag, and not as a word.
        result.update(type=["string", "boolean"], enum=[*schema["enum"], True, False])
    return result
