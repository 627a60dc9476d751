"""Scan sensing on public logs from driving robots. docs/sensing.md says where to get them."""

import gzip
import math
from argparse import ArgumentParser
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

# Only the public API is used, so that the script also measures earlier releases.
from sdop_ros.geometry import Array, Ball, ConvexSet, Polytope, Pose, norm, vector
from sdop_ros.sensing import PoseTrack, Scan, ScanSensor, Sweep, place_scan

PERIOD = 0.2  # s
WITHIN = (0.3, 0.6)  # m
WRONG = 0.2  # m
# An answer is scored while the robot is this far from the target.
NEAREST, FARTHEST = 0.3, 4.0  # m
# A visit to a target ends when the robot is this far away.
LEFT = 6.0  # m
# The logs state no accuracy for their poses. This was chosen on csail.
POSE_UNCERTAINTY = (0.03, math.radians(0.5))


class Log(NamedTuple):
    name: str
    sweeps: list[Sweep]
    targets: list[ConvexSet]
    repeats: int
    """How often each scan is given to the sensor."""


def read_carmen(path: Path) -> Log:
    """These logs keep one scan for each metre or so, so each is held for a second."""
    sweeps = []
    with gzip.open(path, "rt") as lines:
        for words in (line.split() for line in lines if line.startswith("FLASER")):
            beams, numbers = int(words[1]), vector([float(word) for word in words[2:-3]])
            x, y, yaw = numbers[beams : beams + 3]
            track = PoseTrack()
            track.add(0.0, Pose(vector([x, y]), yaw))
            scan = Scan(
                time=0.0,
                ranges=numbers[:beams],
                angle_min=-math.pi / 2.0,
                angle_increment=math.pi / (beams - beams % 2),
                range_min=0.05,
                range_max=30.0,
            )
            sweeps.append(place_scan(scan, track, (0.0, 0.0, 0.0)))
    return Log(path.name.removesuffix("-corrected.log.gz"), sweeps, free_standing(sweeps), 5)


def read_arena(folder: Path) -> Log:
    """Six surveyed cylinders, with the poses of the lecture's Kalman filter. Files are in mm."""

    def rows(name: str, tag: str, skipped: int) -> Array:
        lines = (folder / name).read_text().splitlines()
        return np.loadtxt([" ".join(line.split()[skipped:]) for line in lines if line[:1] == tag])

    sweeps, track, step = [], PoseTrack(), math.tau / 1024
    poses = rows("kalman_prediction_and_correction.txt", "F", 1)
    for index, ranges in enumerate(rows("robot4_scan.txt", "S", 3)):
        track.add(index * PERIOD, Pose(poses[index, :2] / 1e3, poses[index, 2]))
        scan = Scan(
            time=index * PERIOD,
            ranges=ranges / 1e3,
            angle_min=-330 * step - math.radians(4.0),
            angle_increment=step,
            range_min=0.02,
            range_max=5.6,
        )
        sweeps.append(place_scan(scan, track, (0.0, 0.0, 0.0)))
    cylinders = rows("robot_arena_landmarks.txt", "L", 2) / 1e3
    return Log("arena", sweeps, [Ball(row[:2], row[2]) for row in cylinders], 1)


def free_standing(sweeps: Sequence[Sweep]) -> list[ConvexSet]:
    """The hulls of the map's clusters that are 0.08 to 0.5 m wide and 0.2 m from all others.

    The map holds the returns that three scans agree on, each averaged with its neighbours.
    """
    near = [s.points()[s.ranges[~np.isnan(s.ranges)] < FARTHEST] for s in sweeps]
    points, scans = np.concatenate(near), np.repeat(np.arange(len(near)), list(map(len, near)))
    agreed = [
        points[group].mean(axis=0)
        for group in cKDTree(points).query_ball_point(points, 0.04)
        if len(set(scans[group].tolist())) >= 3
    ]
    cells = np.unique(np.round(agreed, 2), axis=0)
    tree = cKDTree(cells)
    count, labels = connected_components(tree.sparse_distance_matrix(tree, 0.2), directed=False)
    everything = np.concatenate([sweep.points() for sweep in sweeps])
    targets: list[ConvexSet] = []
    for cluster in (cells[labels == label] for label in range(count)):
        if 0.08 <= norm(np.ptp(cluster, axis=0)) <= 0.5:
            hull = Polytope(cluster)
            if _stands_clear(hull, everything) and _is_permanent(hull, sweeps):
                targets.append(hull)
    return targets


def _stands_clear(hull: ConvexSet, points: Array) -> bool:
    """Whether the returns up to 0.25 m around it are under a fifth of those on it."""
    beyond = np.hypot(*(points - hull.center).T) - hull.reach
    return bool(np.sum((beyond > 0.08) & (beyond < 0.25)) < np.sum(beyond <= 0.08) / 5)


def _is_permanent(hull: ConvexSet, sweeps: Sequence[Sweep]) -> bool:
    """Whether five scans hit it, and few saw through it, as they would once a person has left."""
    hits = passes = 0
    for sweep in sweeps:
        offset = hull.center - sweep.origins[0]
        if norm(offset) < FARTHEST:
            toward = sweep.directions @ offset > math.sqrt(max(norm(offset) ** 2 - 0.1**2, 0.0))
            gaps = np.nan_to_num(sweep.ranges[toward], nan=np.inf) - norm(offset)
            hits += bool((np.abs(gaps) < hull.reach + 0.1).any())
            passes += bool(len(gaps) > 2 and (gaps > hull.reach + 0.1).all())
    return hits >= 5 and passes <= hits / 10


class Answer(NamedTuple):
    seen: bool
    lost: bool
    """Whether it is back to "not seen" after it was seen."""
    miss: float
    warned: bool
    angle: float
    uncertainty: float
    told: float
    """The uncertainty once the sensor is told `POSE_UNCERTAINTY`."""


def replay(log: Log, target: ConvexSet, area: Ball) -> Iterator[Answer]:
    """One sensor meets the target on all the robot's visits."""
    sensor, time, found = ScanSensor(area, 0.0), 0.0, False
    for sweep in log.sweeps:
        position = sweep.origins[0]
        for _ in range(log.repeats):
            time += PERIOD
            if norm(position - area.center) < LEFT:
                sensor.observe(replace(sweep, time=time), ())
        found = found or sensor.seen
        if norm(position - area.center) < LEFT and NEAREST < target.distance(position) < FARTHEST:
            answer, exact = sensor.project(position, time), target.project(position)
            sensor.pose_uncertainty = POSE_UNCERTAINTY
            told = sensor.angle_uncertainty(position) or 0.0
            sensor.pose_uncertainty = (0.0, 0.0)
            yield Answer(
                seen=sensor.seen,
                lost=found and not sensor.seen,
                miss=norm(answer - exact),
                warned=bool(sensor.diagnose().warnings),
                angle=abs(np.angle(complex(*(answer - position)) / complex(*(exact - position)))),
                uncertainty=sensor.angle_uncertainty(position) or 0.0,
                told=told,
            )


def report(log: Log, within: float) -> None:
    """`near` is up to 5 cm off along each axis, as a tape measure would leave it."""
    rng = np.random.default_rng(0)
    areas = [Ball(target.center + rng.uniform(-0.05, 0.05, 2), within) for target in log.targets]
    answers = [a for pair in zip(log.targets, areas, strict=True) for a in replay(log, *pair)]
    seen, lost, miss, warned, angle, uncertainty, told = np.array(answers, dtype=float).T
    given = seen > 0.0
    wrong, right = given & (miss > WRONG), given & (miss <= WRONG)
    cells = (
        f"{log.name} ({len(log.targets)})",
        within,
        int(given.sum()),
        f"{lost.sum() / (given.sum() + lost.sum()):.1%}",
        f"{1e3 * np.median(miss[given]):.0f} mm",
        f"{wrong.sum() / given.sum():.1%}",
        f"{(wrong & (warned == 0.0)).sum() / given.sum():.1%}",
        f"{warned[right].mean():.0%}",
        f"{np.mean(angle[given] <= 2.0 * uncertainty[given]):.0%}",
        f"{np.mean(angle[given] <= 2.0 * told[given]):.0%}",
        f"{np.mean((angle <= 2.0 * told)[given & (warned == 0.0)]):.0%}",
    )
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds *.log.gz files, the arena's, or both")
    parser.add_argument("--only", nargs="+", metavar="LOG", help="such as csail or arena")
    arguments = parser.parse_args()
    logs = {path.name: (read_carmen, path) for path in sorted(arguments.folder.glob("*.log.gz"))}
    if (arguments.folder / "robot4_scan.txt").exists():
        logs["arena"] = read_arena, arguments.folder
    chosen = [logs[name] for name in logs if name.startswith(tuple(arguments.only or [""]))]
    if not chosen:
        parser.error(f"{arguments.folder} has no such *.log.gz file and no robot4_scan.txt")
    print(
        "| Log (targets) | `within` | Answers | Lost | Median miss | Wrong | Wrong, no warning "
        "| Right, warned | Covered | Told | Told, no warning |\n" + "|---" * 11 + "|"
    )
    for read, path in chosen:
        log = read(path)
        for within in WITHIN:
            report(log, within)


if __name__ == "__main__":
    main()
