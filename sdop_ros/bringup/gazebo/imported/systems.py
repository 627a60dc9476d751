"""Gazebo's own systems in a user's file, which may be written for another release."""

import re
from xml.etree.ElementTree import Element

from sdop_ros.bringup.gazebo.releases import Release

# Each serves the whole world. A second Sensors, for one, crashes Gazebo.
_WORLD_SYSTEMS = (
    *("Physics", "UserCommands", "SceneBroadcaster", "Sensors", "Contact"),
    *("Imu", "AirPressure", "Altimeter", "ForceTorque", "Magnetometer", "NavSat"),
)
_CLASS = re.compile(r"(?:gz::sim|ignition::gazebo)::systems::(\w+)")
_LIBRARY = re.compile(r"(?:lib)?(?:gz-sim|ignition-gazebo)\d*-([\w-]+-system)(?:\.so)?")


def name_of(plugin: Element) -> str | None:
    """Such as DiffDrive, or None for a plugin that is not one of Gazebo's own."""
    found = _CLASS.fullmatch(plugin.get("name", ""))
    return found[1] if found else None


def serves_the_world(plugin: Element) -> bool:
    return name_of(plugin) in _WORLD_SYSTEMS


def rename_for(release: Release, root: Element) -> None:
    for plugin in root.iter("plugin"):
        name, library = name_of(plugin), _LIBRARY.fullmatch(plugin.get("filename", ""))
        if name and library:
            filename = f"{release.vendor}-{release.command[1]}-{library[1]}"
            plugin.attrib.update(release.system(name), filename=filename)


def take_world_systems(root: Element) -> list[Element]:
    """Remove them from wherever they are, so that the world can load each once."""
    found = [(up, each) for up in root.iter() for each in up.findall("plugin")]
    taken = [(parent, plugin) for parent, plugin in found if serves_the_world(plugin)]
    for parent, plugin in taken:
        parent.remove(plugin)
    return [plugin for _, plugin in taken]
