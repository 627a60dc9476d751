"""Packaging for both colcon and pip."""

from glob import glob

from setuptools import find_packages, setup

PACKAGE = "sdop_ros"
INTERFACES = ("diagnostic-msgs", "geometry-msgs", "nav-msgs", "sensor-msgs", "std-srvs")
NODES = ("agent", "graph_manager", "monitor", "simulator", "watchdog")


def ros_wheels(rclpy: str, interfaces: str) -> list[str]:
    """Name the community builds of ROS 2, pinned because they are unofficial."""
    names = (*INTERFACES, "visualization-msgs")
    return [f"ros-rclpy[fastrtps]=={rclpy}", *(f"ros-{name}=={interfaces}" for name in names)]


setup(
    name=PACKAGE,
    version="0.1.0",
    description="Multi-robot rendezvous at the point nearest to every robot's convex region.",
    license="Apache-2.0",
    maintainer="sdop_ros maintainers",
    maintainer_email="maintainers@sdop-ros.example",
    python_requires=">=3.10",
    packages=find_packages(include=[PACKAGE, f"{PACKAGE}.*"]),
    package_data={PACKAGE: ["py.typed"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{PACKAGE}"]),
        (f"share/{PACKAGE}", ["package.xml"]),
        (f"share/{PACKAGE}/hook", ["resource/sdop_on_path.dsv"]),
        (f"share/{PACKAGE}/config", glob("config/*.*")),
        (f"share/{PACKAGE}/config/scenarios", glob("config/scenarios/*.yaml")),
        (f"share/{PACKAGE}/config/maps", glob("config/maps/*.*")),
        (f"share/{PACKAGE}/launch", glob("launch/*.launch.py")),
    ],
    install_requires=["matplotlib", "numpy", "Pillow", "PyYAML", "scipy", "tqdm"],
    extras_require={
        "ros": ros_wheels("7.1.6", "5.3.6"),
        "kilted": ros_wheels("9.1.2", "5.5.1"),
        # pytest 9.1 breaks launch_testing's plugin (ros2/launch#991).
        "test": ["jsonschema", "pytest<9.1"],
        "dev": ["mypy", "pytest-xdist", "ruff", "types-PyYAML", "types-tqdm"],
        "bench": ["disropt", "mpi4py", "mpich", "tvopt"],
    },
    entry_points={
        "console_scripts": [
            f"sdop = {PACKAGE}.cli:main",
            *(f"sdop_{node} = {PACKAGE}.nodes.{node}:main" for node in NODES),
        ]
    },
)
