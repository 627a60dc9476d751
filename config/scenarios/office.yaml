# Each robot starts in a room of its own and scans a piece of furniture there. The optimum is in
# a shelf, so they agree on the best place that has room for them.
format: 1
name: Four TurtleBots meet across the rooms of an office, with its map and a localiser
duration: 60
tolerance: 0.15  # a localiser is several centimetres off
map: ../maps/office.yaml
protocol: {type: relay}
defaults:
  base: turtlebot3_burger
  margin: 0.3
  region: {type: map}  # the hull of what the map shows in the search area
  imperfections:  # for the simulators: wheel odometry, corrected by a localiser such as AMCL
    placement_error: 0.02
    placement_yaw_error: 0.035
    odometry_distance_error: 0.01
    odometry_turn_error: 0.02
    odometry_veer: 0.0175
    localiser_error: 0.05
    localiser_yaw_error: 0.035
    turret_radius: 0.035
    scan_takes_time: true
robots:
  - name: r1
    start: [0.6, 3.2]
    yaw: -1.0
    sensing: {type: scan, near: [1.4, 2.3], within: 0.7}
  - name: r2
    start: [1.0, 6.2]
    sensing: {type: scan, near: [2.5, 5.65], within: 0.7}
  - name: r3
    start: [5.8, 6.2]
    sensing: {type: scan, near: [7.45, 5.65], within: 0.7}
  - name: r4
    start: [9.4, 0.5]
    yaw: 2.0
    sensing: {type: scan, near: [8.5, 1.25], within: 0.7}
