"""A robot's links and joints, from primitives. Scanners see its circle, or only its turret."""

import math
from typing import NamedTuple
from xml.etree.ElementTree import Element

from sdop_ros.bringup.gazebo import sdf
from sdop_ros.bringup.gazebo.heights import DECK, Heights
from sdop_ros.motion import Base

WHEEL_JOINTS = {"left_joint": 1.0, "right_joint": -1.0}
"""Each with its side of the robot."""

# Two things collide if their masks share a bit. The ground has all 16.
SOLID = 1
GLIDER_MASKS = tuple(1 << bit for bit in range(1, 16))

_MIN_SLIT = 0.01  # m
_MARKER_RADIUS, _MARKER_HEIGHT = 0.06, 0.03  # m
_MASS, _WHEEL_MASS = 2.0, 0.1  # kg
_GRIP = 5.0
_MAX_WHEEL_RADIUS = 0.05  # m
_DARK: sdf.Colour = (0.1, 0.1, 0.1)

# The rest are shares of the body's radius. Wheels and casters stay within its circle.
_WHEEL_RADIUS, _AXLE_REACH = 0.2, 0.8
# A beam is read from the nearest pixel, so it strays a little from the level.
_SLIT = 0.04
# It rests level on the rear caster, and tips on to the front one only when braking hard.
_WEIGHT_BEHIND_AXLE, _FRONT_CASTER_LIFT = 0.15, 0.002


class Outline(NamedTuple):
    """How a body looks."""

    heights: Heights
    colour: sdf.Colour
    turret_radius: float | None


def has_wheels(base: Base) -> bool:
    return base.type == "diff_drive" and base.has_body


def wheel_radius(base: Base) -> float:
    return min(_WHEEL_RADIUS * base.radius, _MAX_WHEEL_RADIUS)


def wheel_separation(base: Base) -> float:
    return min(base.wheel_separation or math.inf, 2.0 * _AXLE_REACH * base.radius)


def wheeled(base: Base, outline: Outline, sensors: list[Element], veer: float) -> list[Element]:
    """On unequal wheels, which steer it `veer` radians to the right for each metre."""
    radius, axle_height = base.radius, wheel_radius(base)
    reach, lift = _AXLE_REACH * radius, _FRONT_CASTER_LIFT * radius
    parts = [
        *_body(base, axle_height, outline),
        _skid("rear_caster", axle_height, SOLID, x=-reach),
        _skid("front_caster", axle_height, SOLID, x=reach, lift=lift),
        *sensors,
    ]
    centre_of_mass = sdf.pose(x=-_WEIGHT_BEHIND_AXLE * radius, z=axle_height)
    return [
        _link("base", parts, _inertial(_MASS, radius, centre_of_mass)),
        *(part for joint in WHEEL_JOINTS for part in _wheel(joint, base, veer)),
    ]


def sliding(base: Base, outline: Outline, sensors: list[Element]) -> list[Element]:
    """A holonomic body, on three feet without friction."""
    foot, reach = wheel_radius(base), _AXLE_REACH * base.radius
    feet = [
        _skid(f"foot_{index}", foot, SOLID, x=reach * math.cos(angle), y=reach * math.sin(angle))
        for index, angle in enumerate((0.0, math.tau / 3.0, -math.tau / 3.0))
    ]
    parts = [*_body(base, foot, outline), *feet, *sensors]
    return [_link("base", parts, _inertial(_MASS, base.radius, sdf.pose(z=foot)))]


def gliding(mask: int | None, colour: sdf.Colour, sensors: list[Element]) -> list[Element]:
    """A robot of no size: a marker below every scan, which touches nothing but the ground.

    Not every Gazebo can turn gravity off for one link, so it stands on a foot with a `mask` of
    its own. A world without gravity needs none.
    """
    middle = sdf.pose(z=_MARKER_HEIGHT / 2.0)
    puck = sdf.cylinder(_MARKER_RADIUS, _MARKER_HEIGHT)
    marker = sdf.visual("marker", colour, geometry=puck, pose=middle)
    foot = [] if mask is None else [_skid("foot", _MARKER_HEIGHT / 2.0, mask)]
    return [_link("base", [marker, *foot, *sensors], _inertial(_MASS, _MARKER_RADIUS, middle))]


def _body(base: Base, underside: float, outline: Outline) -> list[Element]:
    def drum(bottom: float, top: float, circle: tuple[float, ...]) -> dict[str, sdf.Value]:
        x, y, size = circle
        middle = sdf.pose(x, y, (bottom + top) / 2.0)
        return {"geometry": sdf.cylinder(size, top - bottom), "pose": middle}

    radius, (heights, colour, turret_radius) = base.radius, outline
    whole = (0.0, 0.0, radius)
    drums, name, bottom, deck, scanned = {}, "body", underside, heights.top, whole
    if turret_radius is not None:
        drums["body"] = drum(underside, DECK, whole)
        name, bottom, deck, scanned = "turret", DECK, DECK, (*base.mount[:2], turret_radius)
    if heights.scan is None:
        drums[name] = drum(bottom, heights.top, scanned)
    else:
        half = max(_SLIT * radius, _MIN_SLIT) / 2.0
        drums[name] = drum(bottom, heights.scan - half, scanned)
        drums["lid"] = drum(heights.scan + half, heights.top, scanned)
    stripe: sdf.Value = {"box": {"size": (0.8 * radius, 0.2 * radius, 0.01)}}
    return [
        *(sdf.visual(name, colour, **shape) for name, shape in drums.items()),
        sdf.visual("heading", _DARK, geometry=stripe, pose=sdf.pose(x=radius / 2.0, z=deck)),
        sdf.collision("body", **drum(underside, heights.top, whole), surface=surface(SOLID)),
    ]


def _wheel(joint: str, base: Base, veer: float) -> list[Element]:
    """A ball touches the ground at one point, so the wheels' separation is exact."""
    name, y = joint.replace("joint", "wheel"), WHEEL_JOINTS[joint] * wheel_separation(base) / 2.0
    radius = wheel_radius(base) * (1.0 + veer * y)
    ball: sdf.Value = {"sphere": {"radius": radius}}
    parts = [
        sdf.visual("tyre", _DARK, geometry=ball),
        sdf.collision("tyre", geometry=ball, surface=surface(SOLID, friction=_GRIP)),
    ]
    hub = sdf.pose(y=y, z=radius)
    return [
        _link(name, parts, _inertial(_WHEEL_MASS, radius, sdf.pose()), pose=hub),
        sdf.element(
            "joint",
            {"name": joint, "type": "revolute"},
            parent="base",
            child=name,
            axis={"xyz": (0.0, 1.0, 0.0)},
        ),
    ]


def _skid(
    name: str, radius: float, mask: int, *, x: float = 0.0, y: float = 0.0, lift: float = 0.0
) -> Element:
    ball: sdf.Value = {"sphere": {"radius": radius}}
    centre = sdf.pose(x, y, radius + lift)
    return sdf.collision(name, geometry=ball, pose=centre, surface=surface(mask))


def surface(mask: int, *, friction: float = 0.0) -> sdf.Value:
    """Of two surfaces in contact, the one with less friction counts."""
    return {
        "contact": {"collide_bitmask": mask},
        "friction": {"ode": {"mu": friction, "mu2": friction}},
    }


def ground_surface() -> sdf.Value:
    return surface(SOLID + sum(GLIDER_MASKS), friction=_GRIP)


def _link(name: str, parts: list[Element], inertial: sdf.Value, **values: sdf.Value) -> Element:
    return sdf.element("link", {"name": name}, parts, **values, inertial=inertial)


def _inertial(mass: float, radius: float, centre: sdf.Value) -> sdf.Value:
    """That of a solid ball."""
    moment = 0.4 * mass * radius**2
    return {"pose": centre, "mass": mass, "inertia": dict.fromkeys(("ixx", "iyy", "izz"), moment)}
