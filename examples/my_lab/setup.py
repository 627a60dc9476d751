from glob import glob

from setuptools import setup

setup(
    name="my_lab",
    version="0.1.0",
    packages=["my_lab"],
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/my_lab"]),
        ("share/my_lab", ["package.xml"]),
        ("share/my_lab/config", glob("config/*.yaml")),
    ],
    # colcon runs pytest only for a package that asks for it here.
    extras_require={"test": ["pytest"]},
)
