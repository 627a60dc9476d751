"""What the tests share that start real nodes, launch files or Gazebo."""
