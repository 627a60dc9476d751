"""From a tree that fits the schema to a `Scenario`."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from sdop_ros.geometry import ConvexSet, Pose, grow, norm
from sdop_ros.network import Graph
from sdop_ros.protocols import ProtocolSettings
from sdop_ros.scenario.model import AgentConfig, Imperfections, Robot, SafetySettings, Scenario
from sdop_ros.scenario.parsing.tree_node import Node
from sdop_ros.scenario.reading.building import is_on_map, read_building, read_shape_on_map
from sdop_ros.scenario.reading.graph import read_graph, read_link_conditions
from sdop_ros.scenario.reading.robot import (
    read_base,
    read_model,
    read_ros,
    read_scanner,
    read_sensing,
)
from sdop_ros.scenario.reading.values import read_angle, read_point, read_schedule, read_shape
from sdop_ros.sensing import ScanSensing


def read_scenario(
    root: Node, *, default_name: str, source: bytes, shapes: Mapping[str, ConvexSet], folder: Path
) -> Scenario:
    """`shapes` stand in for the `region` of the robots that they name. Paths start at `folder`."""
    entries = list(root["robots"])
    names = _read_names(entries)
    dimension = len(entries[0]["start"].value)
    warnings = list(_shared_topics(entries))
    graph = read_graph(root["graph"], names, root["seed"].value)
    protocol = _read_protocol(root["protocol"], graph, warnings)
    protocol = replace(protocol, links=read_link_conditions(root["graph"], graph))
    obstacles = tuple(read_shape(node, dimension, warnings) for node in root["obstacles"])
    building = read_building(root, folder, dimension)
    known_map = building if "map_known" not in root or root["map_known"].value else None
    solid = [
        name
        for name, entry in zip(names, entries, strict=True)
        if "solid" in entry and entry["solid"].value and "near" not in entry["sensing"]
    ]
    bases = {name: read_base(entry, dimension) for name, entry in zip(names, entries, strict=True)}
    radii = {name: base.radius for name, base in bases.items() if base.has_body}
    scanned = any("near" in entry["sensing"] for entry in entries)
    bodies_need_scanners = dimension == 2 and bool(scanned or obstacles or solid or building)

    def read_region(entry: Node) -> ConvexSet | None:
        if is_on_map(entry):
            return read_shape_on_map(entry, building)
        return read_shape(entry["region"], dimension, warnings) if "region" in entry else None

    def read_robot(name: str, entry: Node) -> Robot:
        shape = shapes.get(name, read_region(entry))
        region = None if shape is None else grow(shape, entry["margin"].value)
        config = AgentConfig(
            name=name,
            start=Pose(read_point(entry["start"], dimension), read_angle(entry["yaw"])),
            sensing=read_sensing(entry, region, dimension),
            base=bases[name],
            ros=read_ros(entry),
            safety=SafetySettings(**entry["safety"].plain()),
            protocol=protocol,
            tolerance=root["tolerance"].value,
            frame=root["frame"].value,
            seed=root["seed"].value,
            loss=root["graph"]["loss"].value,
            delay=root["graph"]["delay"].value,
            fleet=names,
            radii=radii,
            alignment=entry["alignment"].value,
            map=known_map,
            look_first="look_first" in entry and entry["look_first"].value,
            radio_range=graph.reach,
            dwell=graph.dwell,
        )
        if shape is not None and not is_on_map(entry) and _sticks_out(shape, config):
            problem = "sticks out of its search area, so the robot will see only part of it"
            warnings.append(entry["sensing"].describe(f"{name}'s object {problem}"))
        scans = config.needs_scan or (name in radii and bodies_need_scanners)
        return Robot(
            config=config,
            shape=shape,
            region=region,
            scanner=read_scanner(entry, dimension, needed=scans),
            imperfections=Imperfections(**entry["imperfections"].plain()),
            model=read_model(entry, folder),
            on_map=is_on_map(entry),
        )

    robots = tuple(map(read_robot, names, entries))
    obstacles += tuple(r.shape for r in robots if r.name in solid and r.shape is not None)
    return Scenario(
        name=(root["name"].value if "name" in root else "") or default_name,
        duration=root["duration"].value,
        tolerance=root["tolerance"].value,
        seed=root["seed"].value,
        frame=root["frame"].value,
        protocol=protocol,
        graph=graph,
        obstacles=obstacles,
        robots=robots,
        warnings=tuple(dict.fromkeys(warnings)),
        document=root.plain(),
        source=source,
        map=building,
    )


def _read_names(entries: list[Node]) -> tuple[str, ...]:
    first_use: dict[str, Node] = {}
    for entry in entries:
        name = entry["name"]
        if (first := first_use.get(name.value)) is not None:
            where = first.path if first.line is None else f"line {first.line}"
            name.fail(f"{name.value} is already a robot's name ({where}). Give each its own.")
        first_use[name.value] = name
    return tuple(first_use)


def _shared_topics(entries: list[Node]) -> Iterator[str]:
    """An absolute topic is outside the robot's namespace, so two robots can name the same one."""
    for key in ("pose_topic", "odom_topic", "scan_topic", "cmd_vel_topic"):
        users: dict[str, str] = {}
        for entry in (entry for entry in entries if key in entry["ros"]):
            topic, name = entry["ros"][key], entry["name"].value
            if topic.value.startswith("/") and users.setdefault(topic.value, name) != name:
                both = f"{users[topic.value]} and {name} both use {topic.value}"
                yield topic.describe(f"{both}. Without the first / each has its own.")
                break


def _read_protocol(node: Node, graph: Graph, warnings: list[str]) -> ProtocolSettings:
    kind, rate = node["type"].value, node["rate"].value
    if "timeout" in node:
        timeout = node["timeout"].value
    elif kind == "relay":
        timeout = max(10.0, 20.0 / rate, 5.0 * (graph.window or graph.dwell))
    else:
        timeout = max(1.0, 3.0 / rate)
    stepsize = read_schedule(node["stepsize"])
    settings = ProtocolSettings(type=kind, rate=rate, stepsize=stepsize, timeout=timeout)
    if kind != "plugin":
        # No error, so that a sweep can compare a plugin with the built-in protocols.
        ignored = (node[key] for key in ("class", "options") if key in node)
        warnings += (key.describe(f"is ignored, because the type is {kind}") for key in ignored)
        return settings
    if "class" not in node:
        node.fail('a plugin needs a `class`, like "my_lab.methods:Admm"')
    options = node["options"].plain() if "options" in node else {}
    return replace(settings, class_name=node["class"].value, options=options)


def _sticks_out(shape: ConvexSet, config: AgentConfig) -> bool:
    if not isinstance(config.sensing, ScanSensing):
        return False
    disc = config.sensing.disc
    return max(norm(point - disc.center) for point in shape.outline()) > disc.radius + 1e-6
