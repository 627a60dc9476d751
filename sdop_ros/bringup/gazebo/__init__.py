"""A scenario as a Gazebo world and a ros_gz bridge. Only `description` needs ROS."""
