"""Judging where a robot says that it is: its place, its frames and their alignment."""

import math
from collections.abc import Iterator

from sdop_ros.agent.guard import heading_is_stated, heading_problem
from sdop_ros.analysis.summary import format_point
from sdop_ros.geometry import norm
from sdop_ros.nodes.doctor.facts import Finding, RobotFacts
from sdop_ros.nodes.interface import topics
from sdop_ros.nodes.interface.diagnostic_words import NO_TRANSFORM, POSE_FRAMES, SCANNER_MOUNT
from sdop_ros.scenario import AgentConfig

# Metres by which a pose must fit `start` better with its axes exchanged.
_BETTER_AS_Y_UP = 0.2


def place(config: AgentConfig, own: RobotFacts) -> Iterator[Finding]:
    if own.report is None or own.report.status is None or own.report.fleet.run:
        return
    position, yaw = own.report.status.pose
    away = norm(position - config.start.position)
    text = f"at {format_point(position)}, {away:.2f} m from `start`"
    if config.ros.pose_source == "odom_from_start":
        text = "assumed to be at `start` and `yaw`. Check by eye that the robot is on its mark."
        yield Finding("ok", "place", text)
    elif away > config.safety.start_tolerance:
        yield Finding("problem", "place", f"{text}: likely a frame mix-up")
    else:
        yield Finding("ok", "place", text)
    if not config.base.is_point and (askew := heading_problem(config, yaw)):
        text = f"{yaw:.2f} rad, where `yaw` is {config.start.yaw:.2f}: {askew}"
        stops = config.base.has_body and heading_is_stated(config)
        yield Finding("problem" if stops else "warning", "heading", text)
    yield from _axes(config, own)


def _axes(config: AgentConfig, own: RobotFacts) -> Iterator[Finding]:
    """A robot that faces along x shows no tilt in a Y-up frame, whose floor is x and −z."""
    stream = own.poses.get(config.ros.pose_topic)
    if config.ros.pose_source != "pose" or config.dimension != 2 or not (stream and stream.point):
        return
    (_, y, z), start_y = stream.point, config.start.position[1]
    if abs(-z - start_y) + _BETTER_AS_Y_UP < abs(y - start_y):
        text = f"y is {y:.2f} and z is {z:.2f}, which fits `start` better if the source is Y-up"
        yield Finding("warning", "axes", text)


def tf(config: AgentConfig, own: RobotFacts, shared_publishers: int) -> Iterator[Finding]:
    """The agent does the looking up, because only it knows how its topics are remapped."""
    if mount := own.values.get(SCANNER_MOUNT):
        yield Finding("ok", SCANNER_MOUNT, mount)
    if config.ros.pose_source != "tf":
        return
    namespaced = topics.of_robot(config.name, topics.TF[1:])
    fault = (own.report and own.report.fault) or ""
    if fault.startswith(NO_TRANSFORM):
        hint = f" {namespaced} is published: add namespaced_tf:=true if you have not."
        error = fault.removeprefix(f"{NO_TRANSFORM}: ")
        yield Finding("problem", "tf", error + hint * bool(own.tf_publishers))
    elif frames := own.values.get(POSE_FRAMES):
        yield Finding("ok", "tf", frames)
    elif not shared_publishers and not own.tf_publishers:
        yield Finding("problem", "tf", f"nothing publishes {topics.TF} or {namespaced}")


def alignment(own: RobotFacts) -> Iterator[Finding]:
    status = own.report and own.report.status and own.report.status.alignment
    if not status:
        return
    text = "no sighting of another robot yet"
    if status.aligned_with:
        text = (
            f"corrected by {norm(status.shift):.3f} m and {math.degrees(status.turn):+.1f}° "
            f"from sightings with {status.aligned_with} of the other robots"
        )
    if math.isfinite(status.uncertainty):
        text += f", relative position uncertain by {status.uncertainty:.3f} m"
    if status.problem:
        yield Finding("warning", "frame alignment", f"{text}: {status.problem}")
    else:
        yield Finding("ok", "frame alignment", text)
