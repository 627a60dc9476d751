"""The keys that name a class of the user's own, under `protocol` and `sensing`."""

from sdop_ros.scenario.schema.parts import Schema, text

_DOTTED = r"[^\s.:]+(?:\.[^\s.:]+)*"
CLASS_PATTERN = f"^{_DOTTED}:{_DOTTED}$"


def plugin_keys(base: str, found_in: str) -> dict[str, Schema]:
    return {
        "class": text(
            f"The plugin: an importable subclass of `sdop_ros.{base}`, written as `module:Class`.",
            pattern=CLASS_PATTERN,
        ),
        "options": {
            "description": f"Any keys and values. The plugin reads them as `{found_in}`.",
            "type": "object",
        },
    }
