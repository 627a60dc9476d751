# The regions are disjoint, so the optimum is the one point that is least far from all three.
format: 1
name: Three TurtleBots meet between three objects by relay, losing 30% of their messages
duration: 60
protocol: {type: relay}
graph:
  type: periodic
  directed: true
  dwell: 1.0
  loss: 0.3
  phases:  # [a, b]: b hears a
    - [[r2, r1], [r3, r2]]
    - [[r1, r3]]
defaults:
  base: turtlebot3_burger
  margin: 0.3
  imperfections:  # for the simulators: set down by hand, and driving on wheel odometry
    placement_error: 0.02
    placement_yaw_error: 0.035
    odometry_distance_error: 0.01
    odometry_turn_error: 0.02
    odometry_veer: 0.0175
    turret_radius: 0.035
    scan_takes_time: true
robots:
  - name: r1
    start: [-2.6, 1.6]
    yaw: -0.5
    region: {type: ball, center: [-1.3, 0.7], radius: 0.25}
    sensing: {type: scan, near: [-1.3, 0.7], within: 0.6}
  - name: r2
    start: [2.7, 1.2]
    yaw: 2.0
    region: {type: ellipsoid, center: [1.3, 0.8], semi_axes: [0.4, 0.22], yaw: 2.0}
    sensing: {type: scan, near: [1.3, 0.8], within: 0.7}
  - name: r3
    start: [-0.9, -2.7]
    yaw: 0.3
    region: {type: box, center: [0.0, -1.5], size: [0.6, 0.4], yaw: 0.2}
    sensing: {type: scan, near: [0.0, -1.5], within: 0.7}
