<?xml version="1.0"?>
<package format="3">
  <name>my_lab</name>
  <version>0.1.0</version>
  <description>An example of a protocol plugin and a convergence check for sdop_ros.</description>
  <maintainer email="maintainers@sdop-ros.example">sdop_ros maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>sdop_ros</exec_depend>
  <exec_depend>python3-numpy</exec_depend>

  <test_depend>launch_testing</test_depend>
  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
