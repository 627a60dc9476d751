"""Everything that Gazebo and the bridge need, written to one folder."""

from pathlib import Path

from sdop_ros.bringup.gazebo.bridge import bridge_file
from sdop_ros.bringup.gazebo.imported.assembly import Imports
from sdop_ros.bringup.gazebo.limits import require_representable
from sdop_ros.bringup.gazebo.odometry import AUTO
from sdop_ros.bringup.gazebo.releases import Release
from sdop_ros.bringup.gazebo.world import RENDER_ENGINES, world_files
from sdop_ros.errors import InputError
from sdop_ros.nodes.interface import topics
from sdop_ros.scenario import Scenario

AGENTS, BRIDGE = "agents.yaml", "bridge.yaml"


def export(
    scenario: Scenario,
    release: Release,
    folder: Path,
    *,
    render_engine: str = RENDER_ENGINES[0],
    speed: float = 1.0,
    overwrite: bool = False,
    odometry: str = AUTO,
    agents: bytes | None = None,
    imports: Imports | None = None,
    clock: str = topics.CLOCK,
) -> None:
    """Nothing is written if the scenario is refused, or if a file would be lost unasked.

    `agents` is a scenario file for the agents to read, if they need another than the user's.
    `clock` is the ROS topic for Gazebo's clock.
    """
    require_representable(scenario)
    texts = world_files(
        scenario, release, render_engine=render_engine, speed=speed, odometry=odometry
    )
    if imports := imports or Imports(scenario):
        texts = imports.assemble(texts, folder, release, odometry, speed)
    texts[BRIDGE] = bridge_file(scenario, release, odometry, clock)
    files = {name: text.encode() for name, text in texts.items()}
    if agents is not None:
        files[AGENTS] = agents
    try:
        taken = [name for name, content in files.items() if _differs(folder / name, content)]
        if taken and not overwrite:
            raise InputError(
                f"{folder} already holds another {', '.join(taken)}. Choose another folder, or "
                "pass --overwrite."
            )
        for name, content in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
    except OSError as error:
        raise InputError(f"cannot write {error.filename or folder}: {error.strerror}") from None


def _differs(path: Path, content: bytes) -> bool:
    return path.exists() and path.read_bytes() != content
