"""The world file, and the meshes that it names."""

from xml.etree.ElementTree import Element

from sdop_ros.analysis.palette import DISTINCT_COLOURS, robot_colour
from sdop_ros.bringup.gazebo import chassis, sdf
from sdop_ros.bringup.gazebo.heights import fleet_heights
from sdop_ros.bringup.gazebo.odometry import AUTO
from sdop_ros.bringup.gazebo.prisms import prism, walls_mesh
from sdop_ros.bringup.gazebo.releases import Release
from sdop_ros.bringup.gazebo.robots import needs_gravity, robot_models
from sdop_ros.geometry import ConvexSet, norm
from sdop_ros.maps import OccupancyMap
from sdop_ros.scenario import Scenario

WORLD = "world.sdf"
RENDER_ENGINES = ("ogre2", "ogre")

STEP_RATE = 100.0
"""Physics steps a second. /clock ticks with each one, and every Python node pays for that."""

_GRAVITY = 9.81  # m/s²
_OBJECTS_ABOVE_ROBOTS = 0.2  # m
_PATCH_THICKNESS = 0.001  # m
_PATCH_TRANSPARENCY = 0.6
_GROUND_BORDER = 5.0  # m
_GROUND: sdf.Colour = (0.85, 0.85, 0.85)
_OBSTACLE: sdf.Colour = (0.45, 0.45, 0.45)


def world_files(
    scenario: Scenario, release: Release, *, render_engine: str, speed: float, odometry: str = AUTO
) -> dict[str, str]:
    """Each file's text by its relative path. Meshes are named relatively, so the set can move."""
    tallest = max(heights.top for heights in fleet_heights(scenario).values())
    scenery = _Scenery(tallest + _OBJECTS_ABOVE_ROBOTS)
    for index, robot in enumerate(scenario.robots):
        if robot.solid is not None and not robot.on_map:
            scenery.add_solid(f"{robot.name}-object", robot.solid, robot_colour(index))
        if robot.region is not None and (robot.on_map or robot.region is not robot.solid):
            scenery.add_patch(f"{robot.name}-region", robot.region, index)
    for number, obstacle in enumerate(scenario.obstacles, start=1):
        scenery.add_solid(f"obstacle-{number}", obstacle, _OBSTACLE)
    if scenario.map is not None:
        scenery.add_walls(scenario.map)
    physics = sdf.element(
        "physics",
        {"name": "steady", "type": "dart"},
        max_step_size=1.0 / STEP_RATE,
        real_time_factor=speed,
    )
    world = sdf.element(
        "world",
        {"name": "sdop"},
        [
            physics,
            *_systems(scenario, release, render_engine),
            _sun(),
            _ground(extent(scenario) + _GROUND_BORDER),
            *scenery.models,
            *robot_models(scenario, release, odometry),
        ],
        gravity=(0.0, 0.0, -_GRAVITY if needs_gravity(scenario) else 0.0),
    )
    return {WORLD: sdf.document(world), **scenery.meshes}


def extent(scenario: Scenario) -> float:
    """How far from the origin anything may lie."""
    shapes = (*(scenario.regions or ()), *scenario.obstacles)
    starts = (norm(robot.config.start.position) for robot in scenario.robots)
    corners = map(norm, scenario.map.known.corners()) if scenario.map else ()
    return max([*starts, *corners, *(norm(shape.center) + shape.reach for shape in shapes)])


def needs_renderer(scenario: Scenario) -> bool:
    return any(robot.scanner is not None for robot in scenario.robots)


class _Scenery:
    """What stands still. Each name holds a hyphen, which no robot's name can."""

    def __init__(self, height: float) -> None:
        self._height = height
        self.models: list[Element] = []
        self.meshes: dict[str, str] = {}

    def add_solid(self, name: str, shape: ConvexSet, colour: sdf.Colour) -> None:
        geometry, pose = self._raise(name, shape, 0.0, self._height)
        self._add_solid(name, geometry, pose, colour)

    def add_walls(self, building: OccupancyMap) -> None:
        """One mesh, since a map can take thousands of boxes."""
        if len(rectangles := building.known.wall_rectangles()):
            path, (x, y) = "meshes/map-walls.stl", building.known.origin.position
            self.meshes[path] = walls_mesh(rectangles - (x, y), self._height)
            pose = sdf.pose(x, y, self._height / 2.0)
            self._add_solid("map-walls", {"mesh": {"uri": path}}, pose, _OBSTACLE)

    def _add_solid(
        self, name: str, geometry: sdf.Value, pose: sdf.Value, colour: sdf.Colour
    ) -> None:
        parts = [
            sdf.visual("solid", colour, geometry=geometry),
            sdf.collision("solid", geometry=geometry, surface=chassis.surface(chassis.SOLID)),
        ]
        self.models.append(_static_model(name, parts, pose))

    def add_patch(self, name: str, shape: ConvexSet, index: int) -> None:
        # Patches that overlap at one height would flicker.
        bottom = _PATCH_THICKNESS * (index % DISTINCT_COLOURS)
        geometry, pose = self._raise(name, shape, bottom, _PATCH_THICKNESS)
        look = {"transparency": _PATCH_TRANSPARENCY, "cast_shadows": False}
        patch = sdf.visual("patch", robot_colour(index), geometry=geometry, **look)
        self.models.append(_static_model(name, [patch], pose))

    def _raise(
        self, name: str, shape: ConvexSet, bottom: float, height: float
    ) -> tuple[sdf.Value, sdf.Value]:
        path = f"meshes/{name}.stl"
        geometry, yaw, mesh = prism(shape, height, path)
        if mesh is not None:
            self.meshes[path] = mesh
        x, y = shape.center
        return geometry, sdf.pose(x, y, bottom + height / 2.0, yaw)


def _systems(scenario: Scenario, release: Release, render_engine: str) -> list[Element]:
    names = ("Physics", "UserCommands", "SceneBroadcaster")
    systems = [sdf.element("plugin", release.system(name)) for name in names]
    if needs_renderer(scenario):
        sensors = sdf.element("plugin", release.system("Sensors"), render_engine=render_engine)
        systems.append(sensors)
    return systems


def _sun() -> Element:
    return sdf.element(
        "light",
        {"name": "sun-light", "type": "directional"},
        pose=sdf.pose(z=10.0),
        direction=(-0.4, 0.2, -0.9),
        diffuse=(0.9, 0.9, 0.9, 1.0),
        cast_shadows=True,
    )


def _ground(half_width: float) -> Element:
    plane: sdf.Value = {"plane": {"normal": (0.0, 0.0, 1.0), "size": (2.0 * half_width,) * 2}}
    parts = [
        sdf.visual("ground", _GROUND, geometry=plane),
        sdf.collision("ground", geometry=plane, surface=chassis.ground_surface()),
    ]
    return _static_model("ground-plane", parts, sdf.pose())


def _static_model(name: str, parts: list[Element], pose: sdf.Value) -> Element:
    link = sdf.element("link", {"name": "link"}, parts)
    return sdf.element("model", {"name": name}, [link], static=True, pose=pose)
