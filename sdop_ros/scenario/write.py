"""Writing a scenario that has no file of its own, so that a run can keep a copy."""

from typing import Any

import yaml

from sdop_ros.scenario.limits import MAX_FILE_BYTES
from sdop_ros.scenario.parsing.options import Unquoted, typed
from sdop_ros.scenario.parsing.tree_node import Node


class _Dumper(getattr(yaml, "CSafeDumper", yaml.SafeDumper)):  # type: ignore[misc]
    """Every scalar in a tree is text, and the loader needs no quotes to read it as meant."""

    yaml_implicit_resolvers: dict[str, Any] = {}  # noqa: RUF012


def _represent_text(dumper: _Dumper, text: str) -> Any:
    """Text that would pass for a number among a plugin's options keeps its quotes."""
    quoted = not isinstance(text, Unquoted) and typed(text) != text
    return dumper.represent_scalar("tag:yaml.org,2002:str", str(text), "'" if quoted else None)


_Dumper.add_representer(str, _represent_text)
_Dumper.add_representer(Unquoted, _represent_text)


def flow_text(value: Any) -> str:
    """A value on one line, as it would be written in a scenario file."""
    if isinstance(value, list):
        return f"[{', '.join(map(flow_text, value))}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {flow_text(item)}" for key, item in value.items()) + "}"
    if isinstance(value, float):
        return f"{value:.10g}"
    return str(value).lower() if isinstance(value, bool) else str(value)


def yaml_of(tree: Node) -> bytes:
    source: bytes = yaml.dump(
        tree.plain(),
        Dumper=_Dumper,
        sort_keys=False,
        default_flow_style=None,
        allow_unicode=False,
        encoding="utf-8",
    )
    if len(source) > MAX_FILE_BYTES:
        tree.fail(f"as a file it would be larger than the limit of {MAX_FILE_BYTES:,} bytes")
    return source
