"""Putting a generated world together with the user's own world and models."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from sdop_ros.bringup.gazebo import sdf
from sdop_ros.bringup.gazebo.imported import resources, systems
from sdop_ros.bringup.gazebo.imported import world as worlds
from sdop_ros.bringup.gazebo.imported.model import can_scan, copy_model, links_without_inertia
from sdop_ros.bringup.gazebo.releases import Release
from sdop_ros.bringup.gazebo.robots import model_name
from sdop_ros.bringup.gazebo.world import WORLD
from sdop_ros.errors import InputError
from sdop_ros.scenario import Scenario


class Imports:
    """The user's files for one run. Any that cannot be found is refused at once."""

    def __init__(self, scenario: Scenario, world: str | None = None) -> None:
        self._scenario = scenario
        self.world = resources.require("world", world, resources.search_path()) if world else None
        own_world = [self.world] if self.world else []
        self.models = {
            robot.name: resources.require("model", robot.model, resources.search_path(own_world))
            for robot in scenario.robots
            if robot.model is not None
        }
        self.search_path = resources.search_path([*own_world, *self.models.values()])
        self._downloads: set[str] = set()
        self._without_inertia: dict[Path, list[str]] = {}
        for robot in scenario.robots:
            if (self.world or robot.model) and not robot.config.base.has_body:
                raise InputError(
                    f"{robot.name}'s base needs a `radius`, to have a `model` or to stand in a "
                    "world of your own"
                )

    def __bool__(self) -> bool:
        return bool(self.world or self.models)

    def missing_scanners(self) -> dict[str, Any]:
        """Changes to the scenario, which cannot know that the user's world has solids in it."""
        return {
            f"robots.{self._scenario.names.index(name)}.scanner": {}
            for name in self._blind_robots()
            if name not in self.models or can_scan(self.models[name])
        }

    def assemble(
        self, files: dict[str, str], folder: Path, release: Release, odometry: str, speed: float
    ) -> dict[str, str]:
        """The files of a generated world, changed to use the imports once they are in `folder`."""
        root = ElementTree.fromstring(files[WORLD])
        generated = world = root[0]
        needed = systems.take_world_systems(generated)
        worlds.use_stock_friction(generated)
        includes, loaded, files = [], set[str | None](), dict(files)
        for name, file in self.models.items():
            path = f"models/{name}.sdf"
            robot = self._scenario.robot(name)
            copy = copy_model(robot, file, folder.absolute() / path, release, odometry)
            if any(map(_is_rendered, copy.root.iter("sensor"))):
                needed.append(sdf.element("plugin", release.system("Sensors")))
            needed = [*copy.world_systems, *needed]
            loaded |= worlds.included_systems(copy.root, file, self.search_path)
            includes.append(copy.include)
            self._without_inertia[file] = links_without_inertia(copy.root)
            files[path] = self._text(copy.root)
        if self.world is not None:
            root, world = resources.read(self.world, "world")
            systems.rename_for(release, world)
            worlds.replace_stock_includes(world, generated, self.search_path)
            loaded |= worlds.included_systems(world, self.world, self.search_path)
            needed = [*systems.take_world_systems(world), *needed]
            worlds.set_speed(world, speed)
            includes += self._fleet_of(generated)
            files = {path: text for path, text in files.items() if _is_used(path, includes)}
        worlds.add_models(world, includes, self.world or Path(WORLD))
        world[:0] = _once_each(needed, loaded)
        return {**files, WORLD: self._text(root)}

    def caveats(self) -> Iterator[str]:
        """Call this after `assemble`."""
        if self._downloads:
            listed = ", ".join(sorted(self._downloads))
            yield f"Gazebo must download these, unless it has them in its cache: {listed}"
        for file, links in self._without_inertia.items():
            if links:
                yield (
                    f"{file} has no <inertial> in {', '.join(links)}. Gazebo gives each such link "
                    "1 kg and 1 kg m², so a small robot skids in fast turns and its wheel odometry "
                    "goes wrong. Give them small ones, or lower the base's `max_turn_rate`."
                )
        if blind := self._blind_robots():
            yield (
                f"{', '.join(blind)} cannot see what stands in {self.world}, and may drive into "
                "it. Each needs `scanner: {}` in the scenario, and a gpu_lidar in any `model`."
            )
        if 0 < len(self.models) < len(self._scenario.robots):
            yield (
                "Generated robots scan at heights of their own, and may not see those that have a "
                "`model`, or be seen by them."
            )

    def _blind_robots(self) -> list[str]:
        robots = self._scenario.robots if self.world else ()
        return [robot.name for robot in robots if robot.scanner is None]

    def _fleet_of(self, generated: Element) -> list[Element]:
        """The robots and their patches of floor. Whatever is solid, the user's world has."""
        robots = self._scenario.robots
        names = {*map(model_name, robots), *(f"{robot.name}-region" for robot in robots)}
        return [model for model in generated.findall("model") if model.get("name") in names]

    def _text(self, root: Element) -> str:
        self._downloads.update(worlds.downloads(root))
        return sdf.text_of(root)


def _is_rendered(sensor: Element) -> bool:
    return any(word in sensor.get("type", "") for word in ("gpu_", "camera", "depth"))


def _is_used(path: str, models: list[Element]) -> bool:
    uris = (uri.text or "" for model in models for uri in model.iter("uri"))
    return any(uri.endswith(path) for uri in uris)


def _once_each(plugins: list[Element], loaded: set[str | None]) -> list[Element]:
    """The first of each name, with Physics ahead of the systems that read its results."""
    firsts: dict[str | None, Element] = {}
    for plugin in sorted(plugins, key=lambda each: systems.name_of(each) != "Physics"):
        firsts.setdefault(systems.name_of(plugin), plugin)
    return [plugin for name, plugin in firsts.items() if name not in loaded]
