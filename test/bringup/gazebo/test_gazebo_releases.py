import pytest

from sdop_ros.bringup.gazebo.releases import ROS_GZ_LAUNCH_FILE, installed_release
from sdop_ros.errors import InputError


@pytest.fixture(autouse=True)
def _nothing_is_installed(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("AMENT_PREFIX_PATH", f"{tmp_path / 'overlay'}:{tmp_path / 'underlay'}")
    monkeypatch.setenv("ROS_DISTRO", "jazzy")


def install_ros_gz(prefix, major):
    path = prefix / ROS_GZ_LAUNCH_FILE
    path.parent.mkdir(parents=True)
    path.write_text(f"DeclareLaunchArgument('gz_version', default_value='{major}',")


def install_command(path, output):
    path.write_text(f"#!/bin/sh\nprintf '{output}'\n")
    path.chmod(0o755)


def test_nothing_is_found_where_nothing_is():
    assert installed_release() is None


@pytest.mark.parametrize(
    ("major", "name"),
    [(6, "fortress"), (7, "harmonic"), (8, "harmonic"), (9, "ionic"), (10, "ionic")],
)
def test_ros_gz_decides_whatever_else_is_installed(major, name, tmp_path):
    install_ros_gz(tmp_path / "overlay", major)
    install_ros_gz(tmp_path / "underlay", 8)
    install_command(tmp_path / "gz", "8.6.0\\n")
    assert (installed_release().name, installed_release().major) == (name, major)


def test_without_ros_gz_the_newest_on_the_path_is_chosen(tmp_path):
    install_command(tmp_path / "ign", "6.16.0\\n")
    install_command(tmp_path / "gz", "Invalid arguments\\n")
    assert installed_release().name == "fortress"
    install_command(tmp_path / "gz", "8.6.0\\n9.1.0\\n")
    assert installed_release().name == "ionic"


def test_a_release_before_fortress_is_refused(tmp_path):
    install_ros_gz(tmp_path / "overlay", 5)
    with pytest.raises(InputError, match="Gazebo 5 is too old"):
        installed_release()
