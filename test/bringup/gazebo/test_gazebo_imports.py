"""The user's own world and models, as `sdop export` and the launch file write them."""

from xml.etree import ElementTree

import pytest
import yaml

from sdop_ros.bringup.gazebo.folder import export
from sdop_ros.bringup.gazebo.imported import resources
from sdop_ros.bringup.gazebo.imported.assembly import Imports
from sdop_ros.bringup.gazebo.releases import FORTRESS, HARMONIC
from sdop_ros.errors import InputError
from support.fleets import ball
from support.ros.gazebo import fleet, numbers

DRIVE = """<plugin filename="gz-sim-diff-drive-system" name="gz::sim::systems::DiffDrive">
  <topic>/drive</topic><odom_topic>odom</odom_topic><tf_topic>/tf</tf_topic></plugin>"""
LIDAR = '<sensor name="laser" type="gpu_lidar"><topic>laser</topic></sensor>'
SENSORS = """<plugin filename="libignition-gazebo-sensors-system.so"
  name="ignition::gazebo::systems::Sensors"><background_color>0 0 0</background_color></plugin>"""
MODEL = f"""<sdf version="1.6"><model name="cart"><pose>9 9 0.2 0 0 0</pose>
  <link name="body" gz:undeclared="prefix">{LIDAR}
    <sensor name="imu" type="imu"><topic>imu</topic></sensor>
    <visual name="shell"><geometry><mesh><uri>shell.stl</uri></mesh></geometry></visual>
  </link>{DRIVE}{SENSORS}</model></sdf>"""
FUEL = "https://fuel.gazebosim.org/1.0/OpenRobotics/models"


def include(uri):
    return f"<include><uri>{uri}</uri></include>"


@pytest.fixture
def package(tmp_path, monkeypatch):
    for name in resources.PATH_VARIABLES:
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path))
    folder = tmp_path / "share" / "depot"
    for part in ("worlds", "models/cart", "models/gate"):
        (folder / part).mkdir(parents=True)
    (folder / "models/cart/shell.stl").touch()
    (folder / "models/cart/model.config").write_text(
        '<model><sdf version="1.10">new.sdf</sdf><sdf version="1.4">old.sdf</sdf></model>'
    )
    (folder / "models/gate/model.sdf").write_text(f"<sdf><model>{SENSORS}</model></sdf>")
    return folder


def written(package, world="", model=MODEL, *, release=HARMONIC, odometry="auto", **keys):
    """The world, the second robot's model, the bridge's topics and the warnings."""
    (package / "models/cart/new.sdf").write_text(model)
    (package / "worlds/hall.sdf").write_text(
        f'<sdf version="1.8"><world name="hall">{world}</world></sdf>'
    )
    name = "package://depot/models/cart" if world is None else "cart"
    robot = {"base": "turtlebot3_burger", "model": name, **keys}
    scenario = fleet(robot, {**robot, "yaw": 1}, obstacles=[ball(9, 9, 1)])
    imports = Imports(scenario, None if world is None else str(package / "worlds/hall.sdf"))
    out = package / "out"
    export(scenario, release, out, speed=0.5, odometry=odometry, imports=imports)
    bridged = [row["gz_topic_name"] for row in yaml.safe_load((out / "bridge.yaml").read_text())]
    made = ElementTree.parse(out / "world.sdf").find("world")
    return made, resources.parse(out / "models/r2.sdf"), bridged, "\n".join(imports.caveats())


def systems_in(element):
    return sorted(plugin.get("name").rpartition(":")[2] for plugin in element.iter("plugin"))


@pytest.mark.parametrize(("odometry", "true_pose"), [("auto", "/r2/truth"), ("truth", "/r2/odom")])
def test_each_copy_stands_at_its_start_and_has_the_bridged_topics(package, odometry, true_pose):
    world, model, bridged, _ = written(package, odometry=odometry)
    placed = world.find("include[name='r2']")
    assert numbers(placed, "pose") == [3, 0, 0.21, 0, 0, 1]
    assert placed.findtext("uri") == str(package / "out/models/r2.sdf")
    topics = [each.text for each in model.iter() if each.tag.endswith("topic")]
    assert len(set(topics)) == len(topics)
    assert all(topic.startswith("/r2/") for topic in topics)
    assert {topic for topic in bridged if topic.startswith("/r2/")} <= set(topics)
    assert model.findtext(".//plugin[odom_frame]/odom_topic") == true_pose
    assert model.get("version") == "1.6"
    assert model.findtext(".//mesh/uri") == str(package / "models/cart/shell.stl")


@pytest.mark.parametrize("world", [None, "", SENSORS, f"<model name='m'>{SENSORS}</model>"])
def test_each_system_is_loaded_once_under_the_names_of_the_release(package, world):
    made, model, *_ = written(package, world, release=FORTRESS)
    assert systems_in(made) == ["Physics", "SceneBroadcaster", "Sensors", "UserCommands"]
    assert made.find("plugin/background_color") is not None
    assert systems_in(model) == ["DiffDrive", "OdometryPublisher"]
    assert model.find(".//plugin").get("filename") == "ignition-gazebo-diff-drive-system"


def test_a_system_that_an_included_model_loads_is_not_added(package):
    assert "Sensors" not in systems_in(written(package, include("model://gate"))[0])


def test_the_world_keeps_its_physics_and_gains_nothing_solid(package):
    physics = "<physics><max_step_size>0.002</max_step_size></physics>"
    world, *_ = written(package, physics + "<model name='shelf'/>")
    assert {each.tag: each.text for each in world.find("physics")} == {
        "max_step_size": "0.002",
        "real_time_factor": "0.5",
    }
    assert [m.get("name") for m in world.iter("model")] == ["shelf", "r1-region", "r2-region"]
    assert world.find(".//collision") is None


def test_the_stock_ground_and_sun_are_not_downloaded_and_the_rest_is_named(package):
    includes = "".join(include(f"{FUEL}/{name}") for name in ("Ground Plane", "Sun", "Sofa"))
    world, _, _, warnings = written(package, includes)
    assert numbers(world, "model[@name='ground-plane']//mu") == [100]
    assert world.find("light") is not None
    assert f"cache: {FUEL}/Sofa\n" in warnings
    assert "no <inertial> in body" in warnings


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"world": "<model name='r1'/>"}, "already holds r1"),
        ({"world": include("model://absent")}, "includes 'model://absent', which is not found"),
        ({"world": "<model>"}, "hall.sdf is not well-formed XML"),
        ({"model": "<robot/>"}, "Convert a URDF"),
        ({"model": MODEL.replace(DRIVE, "")}, "one DiffDrive system, and it holds 0"),
        ({"model": MODEL.replace(DRIVE, '<plugin filename="libgazebo_ros_x.so"/>')}, "Classic"),
        ({"model": MODEL.replace(LIDAR, LIDAR * 2)}, "one gpu_lidar.* holds 2"),
        ({"model": MODEL.replace("9 9 0.2 0 0 0", "9")}, "malformed pose"),
        ({"base": "point"}, "needs a `radius`"),
    ],
)
def test_what_gazebo_could_not_run_is_refused_before_anything_is_written(package, change, reason):
    with pytest.raises(InputError, match=reason):
        written(package, **change)
    assert not (package / "out").exists()


def test_a_missing_world_or_model_is_named():
    with pytest.raises(InputError, match="cannot find the world 'absent'"):
        Imports(fleet({}), "absent")
    with pytest.raises(InputError, match="cannot find the model 'absent'"):
        Imports(fleet({"model": "absent"}))


def test_robots_that_can_scan_need_to_in_a_users_world(package):
    (package / "models/cart/new.sdf").write_text(MODEL)
    (package / "models/gate/model.sdf").write_text(MODEL.replace(LIDAR, ""))
    (world := package / "worlds/hall.sdf").write_text("<sdf><world/></sdf>")
    burgers = {"base": "turtlebot3_burger"}
    robots = [{"model": "cart"}, {}, {"model": "gate"}, {"scanner": {"noise": 0}}]
    imports = Imports(fleet(*robots, defaults=burgers), str(world))
    assert imports.missing_scanners() == {"robots.0.scanner": {}, "robots.1.scanner": {}}
    assert any(text.startswith("r1, r2, r3 cannot see what stands") for text in imports.caveats())
    assert Imports(fleet({}, {}, defaults=burgers)).missing_scanners() == {}
