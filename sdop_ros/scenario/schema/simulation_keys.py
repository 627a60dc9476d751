"""The keys that only simulators read: `scanner` and `imperfections`."""

from sdop_ros.scenario.schema.parts import (
    flag,
    integer,
    mapping,
    non_negative,
    positive,
    share,
)

SCANNER = mapping(
    "The simulated scanner, by default an LDS-01. A robot has one if this key is given, if it "
    "needs a scan, or if it has a body and the world has something solid.",
    {
        "beams": integer("Beams in a scan.", minimum=2, maximum=10_000, default=360),
        "rate": positive("Scans per second.", maximum=1000, default=5),
        "field_of_view": positive("The angle that it covers, centred ahead, by default 2π."),
        "range_min": non_negative("The least range.", default=0.12),
        "range_max": positive("The greatest range.", default=3.5),
        "noise": non_negative("The standard deviation up to `noise_beyond`.", default=0.01),
        "noise_share": share("The standard deviation beyond it, as a share of the range.", 0.035),
        "noise_beyond": non_negative("The range at which the noise changes.", default=0.5),
        "dropout": share("The share of beams that give no return.", 0.01),
        "outliers": share("The share of beams that give a random range.", 0.002),
    },
)

IMPERFECTIONS = mapping(
    "Faults that the simulators give the robot. Each error is a standard deviation, and each "
    "robot draws its own from the `seed`.",
    {
        "lag": non_negative("Seconds before a command takes effect.", maximum=10, default=0),
        "pose_noise": non_negative("Noise in the position.", default=0),
        "yaw_noise": non_negative("Noise in the heading.", default=0),
        "placement_error": non_negative("How far off `start` it is placed.", default=0),
        "placement_yaw_error": non_negative("How far off `yaw` it is placed.", default=0),
        "odometry_distance_error": share("The share by which odometry misjudges distance.", 0),
        "odometry_turn_error": share("The share by which odometry misjudges each turn.", 0),
        "odometry_veer": non_negative(
            "Radians by which odometry's heading drifts for each metre driven.", default=0
        ),
        "localiser_error": non_negative(
            "A localiser's error of position. With this or `localiser_yaw_error` the robot has a "
            "localiser, whose error jumps after each 0.25 m or 0.2 rad.",
            default=0,
        ),
        "localiser_yaw_error": non_negative("A localiser's error of heading.", default=0),
        "turret_radius": positive(
            "Scanners see only a turret of this radius at the robot's scanner, and not its body."
        ),
        "scan_takes_time": flag(
            "Whether a scan is spread over one turn of the scanner, while the robots move.",
            default=False,
        ),
    },
    default={},
)
