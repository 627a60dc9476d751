# Every key of format 1. Released files must open for ever: add to this file, and change nothing.
format: 1
name: Every key, café
duration: 30
tolerance: 0.02
seed: 7
frame: arena
protocol:
  type: projection
  rate: 10
  stepsize: {type: power, a: 2, b: 3, p: 0.75}
  timeout: 1.5
graph:
  type: periodic
  directed: true
  dwell: 0.5
  loss: 0.1
  delay: 0.001
  phases:
    - [[r1, r2], [r2, r3]]
    - [[r3, r4], [r4, no], [no, r1]]
obstacles:
  - {type: box, center: [9, 9], size: [1, 2], yaw: 0.5}
defaults:
  margin: 0.25
  base: turtlebot3_burger
  safety: {clearance: 0.1, pose_timeout: 0.4}
robots:
  - name: r1
    start: [-3, 3]
    yaw: 1.5
    region: {type: ball, center: [-1, 2], radius: 0.5}
    sensing: {type: scan, near: [-1, 2.1], within: 0.8, mount: [0.1, 0, 3.14]}
    base: {max_speed: 0.1}
    ros:
      pose_source: amcl
      pose_topic: where
      odom_topic: platform/odom
      base_frame: base_footprint
      scan_topic: /lidar/r1
      cmd_vel_topic: drive
      scan_runs_backward: true
      stamped: true
    safety: {scan_timeout: 0.6, max_jump: 0.2, start_tolerance: 0.3, require_scan: true}
    scanner:
      beams: 200
      rate: 8
      field_of_view: 4
      range_min: 0.1
      range_max: 6
      noise: 0.02
      noise_share: 0.01
      noise_beyond: 1
      dropout: 0.05
      outliers: 0.01
    imperfections: {lag: 0.1, pose_noise: 0.005, yaw_noise: 0.01}
  - name: r2
    start: [4, 2]
    region: {type: ellipsoid, center: [2, 0], semi_axes: [1, 0.5], yaw: 0.3}
    sensing: {type: angle, mode: fixed, angle: {type: harmonic, a: 1, b: 50}}
    base:
      type: diff_drive
      max_speed: 1
      max_turn_rate: 2
      max_accel: 3
      radius: 0.2
      reverse: false
  - name: r3
    start: [-5, -3]
    region: {type: polytope, vertices: [[0, -3], [1, -4], [-1, -4]]}
    sensing: {type: angle, mode: random, angle: {type: constant, a: 0.1}}
    base: {profile: jackal, max_speed: 0.5}
  - name: r4
    start: [3, -3]
    region: {type: point, center: [2, -2]}
    sensing: {type: exact}
    margin: 0
    base: point
  - name: "no"
    start: [0, 5]
    region: {type: box, center: [0, 4], size: [1, 1]}
