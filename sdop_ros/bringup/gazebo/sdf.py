"""SDF elements. They are built as a tree, so a user's text can never become markup."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

# The newest that Fortress reads. Later releases convert it as they load.
VERSION = "1.9"

Colour: TypeAlias = tuple[float, float, float]
Value: TypeAlias = "str | bool | float | Sequence[float] | Mapping[str, Value]"


def element(
    tag: str,
    attributes: Mapping[str, str],
    children: Iterable[Element] = (),
    /,
    **values: Value,
) -> Element:
    """Each keyword becomes a child, and a mapping becomes children of that child."""
    made = Element(tag, dict(attributes))
    made.extend([_child(name, value) for name, value in values.items()])
    made.extend(list(children))
    return made


def pose(x: float = 0.0, y: float = 0.0, z: float = 0.0, yaw: float = 0.0) -> Sequence[float]:
    return x, y, z, 0.0, 0.0, yaw


def cylinder(radius: float, height: float) -> Value:
    return {"cylinder": {"radius": radius, "length": height}}


def visual(name: str, colour: Colour, /, **values: Value) -> Element:
    material = {"ambient": (*colour, 1.0), "diffuse": (*colour, 1.0)}
    return element("visual", {"name": name}, **values, material=material)


def collision(name: str, /, **values: Value) -> Element:
    return element("collision", {"name": f"{name}_collision"}, **values)


def set_child(parent: Element, tag: str, value: Value) -> None:
    for old in parent.findall(tag):
        parent.remove(old)
    parent.append(_child(tag, value))


def document(world: Element) -> str:
    return text_of(element("sdf", {"version": VERSION}, [world]))


def text_of(root: Element) -> str:
    """In ASCII, because Gazebo's command reads the file in the encoding of the user's locale."""
    ElementTree.indent(root)
    return f'<?xml version="1.0"?>\n{ElementTree.tostring(root, encoding="us-ascii").decode()}\n'


def _child(tag: str, value: Value) -> Element:
    if isinstance(value, Mapping):
        return element(tag, {}, **value)
    made = Element(tag)
    if isinstance(value, str):
        made.text = value
    elif isinstance(value, bool):
        made.text = str(value).lower()
    else:
        numbers = value if isinstance(value, Sequence) else [value]
        made.text = " ".join(f"{number:.10g}" for number in numbers)
    return made
