# The keys that were added to format 1 after its release.
robots:
  - name: r1
    start: [0, 0]
    region: {type: point, center: [1, 0]}
    base:
      profile: turtlebot3_burger
      min_speed: 0.05
      min_turn_rate: 0.1
      max_lag: 0.4
      mount: [0.02, 0.01, 1.5]
      scanner_upside_down: true
    safety:
      start_yaw_tolerance: 0.4
    alignment: false
    ros:
      pose_accuracy: 0.05
      scan_stamp: start
      share_cmd_vel: true
    imperfections:
      placement_error: 0.02
      placement_yaw_error: 0.035
      odometry_distance_error: 0.01
      odometry_turn_error: 0.02
      odometry_veer: 0.017
      localiser_error: 0.05
      localiser_yaw_error: 0.035
      turret_radius: 0.035
      scan_takes_time: true
