"""Judging a live system against its scenario."""

from collections.abc import Iterator
from typing import Literal

from sdop_ros.agent.guard import FRAME_MIXUP, HEADING_MIXUP
from sdop_ros.nodes.clocks import TWO_CLOCKS
from sdop_ros.nodes.doctor import facts, pose_findings
from sdop_ros.nodes.doctor.facts import Finding, FleetFacts, RobotFacts, Stream
from sdop_ros.nodes.interface import topics
from sdop_ros.nodes.interface.diagnostic_words import NO_SCAN, NO_TRANSFORM, OTHER_SCENARIO
from sdop_ros.scenario import AgentConfig, Scenario

# diff_drive_controller drops a command whose stamp is this old.
_MAX_OFFSET = 0.5  # s
_NOTABLE_OFFSET = 0.1  # s
# The last is what ROS calls a node whose name has not arrived yet.
_NO_RIVALS = ("sdop_agent", "sdop_watchdog", "_NODE_NAME_UNKNOWN_")


def examine(scenario: Scenario, seen: FleetFacts) -> dict[str, list[Finding]]:
    """Findings for the station, under a name that no robot can have, and for each robot."""
    findings = {"the station": [*_station(scenario, seen), *_shared_frame(scenario, seen)]}
    for robot in scenario.robots:
        config, own = robot.config, seen.robots[robot.name]
        findings[robot.name] = [
            *_agent(own, scenario.digest),
            *_warnings(config, own),
            *pose_findings.place(config, own),
            *pose_findings.alignment(own),
            *pose_findings.tf(config, own, seen.tf_publishers),
            *_poses(config, own),
            *_scan(config, own),
            *_command(config, own),
        ]
    return findings


def _station(scenario: Scenario, seen: FleetFacts) -> Iterator[Finding]:
    subject = "graph manager"
    if seen.graph is None:
        yield Finding("problem", subject, "not heard. Start station.launch.py.")
    elif seen.graph_managers > 1:
        yield Finding("problem", subject, f"{seen.graph_managers} are running. Keep one.")
    elif seen.graph.scenario != scenario.digest:
        yield Finding("problem", subject, "runs a different scenario")
    elif seen.graph.fleet.estop:
        yield Finding("warning", subject, "/sdop/estop is true")
    else:
        yield Finding("ok", subject, f"same scenario, {seen.graph.fleet.mode.value}")
    if seen.clocks > 1:
        yield Finding("warning", "clock", TWO_CLOCKS)
    if seen.clocks and seen.on_wall_time:
        text = "/clock is published, but rates and times are judged by this machine's clock."
        yield Finding("warning", "clock", f"{text} For a simulation, add --use-sim-time.")


def _shared_frame(scenario: Scenario, seen: FleetFacts) -> Iterator[Finding]:
    frames = {
        robot.name: stream.frame
        for robot in scenario.robots
        if (ros := robot.config.ros).pose_source in ("odom", "pose", "amcl")
        and (stream := seen.robots[robot.name].poses[ros.pose_topic]).arrivals
    }
    if len(set(frames.values())) > 1:
        listed = ", ".join(f"{name} in {frame!r}" for name, frame in frames.items())
        yield Finding("problem", "frames", f"poses must share one frame, but come as: {listed}")
    elif any(frame.endswith("odom") for frame in frames.values()):
        text = "poses are in an odometry frame, which is usually a robot's own. If it is, "
        yield Finding("warning", "frames", text + "use ros.pose_source: odom_from_start.")


def _agent(own: RobotFacts, digest: str) -> Iterator[Finding]:
    if own.report is None:
        yield Finding("problem", "agent", "not heard. Start robot.launch.py, and check discovery.")
        return
    if own.agents > 1:
        yield Finding("problem", "agent", f"{own.agents} are running. Keep one.")
    elif own.report.scenario != digest:
        yield Finding("problem", "agent", "runs a different scenario")
    elif (own.report.fault or "").startswith(NO_TRANSFORM):
        yield Finding("warning", "agent", NO_TRANSFORM)
    elif own.report.fault:
        yield Finding("problem", "agent", own.report.fault)
    else:
        yield Finding("ok", "agent", "same scenario, ready")
    if own.watchdogs:
        yield Finding("ok", "watchdog", "running")
    else:
        yield Finding("problem", "watchdog", "not found: a dead agent's robot would drive on")
    offset = own.reports.clock_offset
    level: Literal["ok", "warning"] = "ok" if abs(offset) < _NOTABLE_OFFSET else "warning"
    yield Finding(level, "clock", f"{offset:+.3f} s from this machine's")


def _warnings(config: AgentConfig, own: RobotFacts) -> Iterator[Finding]:
    """The agent's own warnings, less those that have a finding of their own."""
    report = own.report
    alignment = report and report.status and report.status.alignment
    no_scan = NO_SCAN.format(own.scan.topic or topics.of_robot(config.name, config.ros.scan_topic))
    known = (FRAME_MIXUP, HEADING_MIXUP, TWO_CLOCKS, OTHER_SCENARIO, no_scan)
    for warning in own.warnings:
        if warning not in (*known, report and report.fault, alignment and alignment.problem):
            yield Finding("warning", "agent", warning)


def _poses(config: AgentConfig, own: RobotFacts) -> Iterator[Finding]:
    for topic, types in facts.pose_topics(config.ros).items():
        stream = own.poses[topic]
        # A localiser is silent while its robot stands still, and odometry fills the gaps.
        is_localiser = any(publisher.type == facts.AMCL_POSE for publisher in stream.publishers)
        timeout = None if is_localiser else config.safety.pose_timeout
        yield _stream(topics.of_robot(config.name, topic), stream, types, timeout)


def _scan(config: AgentConfig, own: RobotFacts) -> Iterator[Finding]:
    topic = own.scan.topic or topics.of_robot(config.name, config.ros.scan_topic)
    if own.scan.arrivals or config.needs_scan:
        yield _stream(topic, own.scan, (facts.SCAN,), config.safety.scan_timeout)
    elif config.base.has_body:
        yield Finding("warning", topic, "no scan came, so it can avoid only the other robots")


def _stream(topic: str, stream: Stream, types: tuple[str, ...], timeout: float | None) -> Finding:
    topic = stream.topic or topic
    if not stream.publishers:
        return Finding("problem", topic, "nothing publishes it. Check the robot's namespace.")
    publisher = stream.publishers[0]
    if len(stream.publishers) > 1:
        return Finding("problem", topic, f"has {len(stream.publishers)} publishers. Keep one.")
    if publisher.type not in types:
        return Finding("problem", topic, f"is {publisher.type}, but must be {' or '.join(types)}")
    if not stream.arrivals:
        return Finding("problem", topic, "has a publisher, but no message came")
    text = f"{publisher.type}, {publisher.qos}, frame {stream.frame!r}"
    if timeout is None:
        return Finding("ok", topic, text)
    if len(set(stream.arrivals)) == 1:
        return Finding("problem", topic, f"{text}: too few messages came to tell their rate")
    side = "ahead of" if stream.clock_offset > 0.0 else "behind"
    text += f", {stream.rate:.1f} Hz, stamps {abs(stream.clock_offset):.3f} s {side} this clock"
    if stream.rate * timeout < 1.0:
        return Finding("problem", topic, f"{text}: too slow for the timeout of {timeout:g} s")
    if abs(stream.clock_offset) > _MAX_OFFSET:
        return Finding("warning", topic, f"{text}: the clocks may differ, hiding a delay")
    return Finding("ok", topic, text)


def _command(config: AgentConfig, own: RobotFacts) -> Iterator[Finding]:
    topic = own.command_topic or topics.of_robot(config.name, config.ros.cmd_vel_topic)
    subscribers = [(subscriber.node, subscriber.type) for subscriber in own.command_subscribers]
    stamped, problem = topics.choose_command_type(subscribers, config.ros.stamped, current=None)
    if problem is not None:
        yield Finding("problem", topic, problem)
        return
    bases = [s for s in own.command_subscribers if s.type == topics.COMMAND_TYPES[bool(stamped)]]
    if all(base.latched for base in bases):
        yield Finding("problem", topic, "the base asks for latched commands, and so hears none")
    else:
        yield Finding("ok", topic, f"{bases[0].type}, {bases[0].qos}")
    if rivals := sorted({p.node for p in own.command_publishers if p.node not in _NO_RIVALS}):
        text = f"is also published by {', '.join(rivals)}"
        if not config.ros.share_cmd_vel:
            text += ", which the agent's zeros will fight. See ros.share_cmd_vel."
        yield Finding("warning", topic, text)
    odometry = [
        own.poses[t] for t, kind in facts.pose_topics(config.ros).items() if facts.ODOMETRY in kind
    ]
    if stamped and own.reports.arrivals and odometry and odometry[0].arrivals:
        ahead = odometry[0].clock_offset - own.reports.clock_offset
        if ahead >= _MAX_OFFSET:
            text = f"the base's clock is {ahead:.1f} s ahead of the agent's, so commands look stale"
            yield Finding("problem", topic, text)
