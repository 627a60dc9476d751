format: 1
name: Six TurtleBots scan six objects and meet by relay over random links
duration: 60
protocol: {type: relay}
graph: {type: random, directed: true, window: 3, loss: 0.1}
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
    start: [3.0, 0.4]
    yaw: 3.0
    region: {type: ball, center: [1.8, 0.1], radius: 0.3}
    sensing: {type: scan, near: [1.8, 0.1], within: 0.6}
  - name: r2
    start: [1.9, 2.5]
    yaw: -1.0
    region: {type: box, center: [0.9, 1.7], size: [0.5, 0.4], yaw: 0.5}
    sensing: {type: scan, near: [0.9, 1.7], within: 0.6}
  - name: r3
    start: [-1.1, 2.8]
    region: {type: ellipsoid, center: [-0.9, 1.6], semi_axes: [0.4, 0.2], yaw: 0.5}
    sensing: {type: scan, near: [-0.9, 1.6], within: 0.65}
  - name: r4
    start: [-3.1, -0.7]
    yaw: 1.0
    region: {type: ball, center: [-1.9, 0.0], radius: 0.2}
    sensing: {type: scan, near: [-1.9, 0.0], within: 0.6}
  - name: r5
    start: [-1.2, -2.8]
    yaw: 1.5
    region: {type: polytope, vertices: [[-1.3, -1.5], [-0.7, -1.4], [-0.9, -1.95]]}
    sensing: {type: scan, near: [-0.95, -1.6], within: 0.65}
  - name: r6
    start: [2.2, -2.2]
    yaw: -2.5
    region: {type: box, center: [1.0, -1.6], size: [0.6, 0.3], yaw: 0.6}
    sensing: {type: scan, near: [1.0, -1.6], within: 0.6}
