"""The user's world, with the fleet of a generated one added to it."""

from collections.abc import Iterator, Sequence
from copy import deepcopy
from pathlib import Path
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from sdop_ros.bringup.gazebo import sdf
from sdop_ros.bringup.gazebo.imported import resources, systems
from sdop_ros.errors import InputError

_ONLINE = ("http://", "https://")
# Nearly every world downloads these two. A generated world has its own, found by these paths.
_STAND_INS = {"ground plane": "model[@name='ground-plane']", "sun": "light"}
_STOCK_FRICTION = {"mu": 100.0, "mu2": 50.0}
_DEFAULT_STEP = 0.001  # s


def use_stock_friction(generated: Element) -> None:
    """Models are tuned on Gazebo's stock ground. On less friction, a TurtleBot3 spins out."""
    for friction in generated.iterfind(f"{_STAND_INS['ground plane']}//friction"):
        sdf.set_child(friction, "ode", _STOCK_FRICTION)


def replace_stock_includes(world: Element, generated: Element, folders: Sequence[Path]) -> None:
    for include in world.findall("include"):
        uri = _uri(include)
        path = _STAND_INS.get(unquote(uri).rpartition("/")[2].lower().replace("_", " "))
        if path is not None and resources.find(uri, folders) is None:
            stand_in = deepcopy(generated.findall(path)[0])
            if (pose := include.findtext("pose")) is not None:
                sdf.set_child(stand_in, "pose", pose)
            world.remove(include)
            world.append(stand_in)


def included_systems(root: Element, file: Path, folders: Sequence[Path]) -> set[str | None]:
    """The systems that its included files load. A file that Gazebo would not find is refused."""
    names: set[str | None] = set()
    unread, seen = [(root, file)], {file}
    while unread:
        root, file = unread.pop()
        for uri in map(_uri, root.iter("include")):
            if uri.startswith(_ONLINE):
                continue
            if (found := resources.find(uri, [file.parent, *folders])) is None:
                raise InputError(
                    f"{file} includes {uri!r}, which is not found. Add the folder that holds it "
                    f"to {resources.PATH_VARIABLES[0]}."
                )
            if found not in seen:
                seen.add(found)
                unread.append((included := resources.parse(found), found))
                names.update(map(systems.name_of, included.iter("plugin")))
    return names


def add_models(world: Element, models: Sequence[Element], file: Path) -> None:
    taken = {_name(each) for each in world if each.tag in ("model", "include", "light", "actor")}
    if clashes := sorted(taken & {_name(model) for model in models}):
        raise InputError(
            f"{file} already holds {', '.join(clashes)}. Rename or remove one of them."
        )
    world.extend(models)


def set_speed(world: Element, speed: float) -> None:
    if world.find("physics") is None:
        attributes = {"name": "steady", "type": "dart"}
        world.insert(0, sdf.element("physics", attributes, max_step_size=_DEFAULT_STEP))
    for physics in world.findall("physics"):
        sdf.set_child(physics, "real_time_factor", speed)


def downloads(root: Element) -> Iterator[str]:
    texts = ((uri.text or "").strip() for uri in root.iter("uri"))
    return (text for text in texts if text.startswith(_ONLINE))


def _uri(include: Element) -> str:
    return include.findtext("uri", "").strip().rstrip("/")


def _name(entity: Element) -> str:
    return entity.get("name") or entity.findtext("name", "").strip()
