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
        "field_of_view": positive("Radians, centred ahead. A whole circle by default."),
        "range_min": non_negative("Metres.", default=0.12),
        "range_max": positive("Metres.", default=3.5),
        "noise": non_negative("The standard deviation up close, in metres.", default=0.01),
        "noise_share": share("The standard deviation far off, as a share of the range.", 0.035),
        "noise_beyond": non_negative("The range at which far off begins, in metres.", default=0.5),
        "dropout": share("The share of beams that give no return.", 0.01),
        "outliers": share("The share of beams that give a random range.", 0.002),
    },
)

IMPERFECTIONS = mapping(
    "Faults that the simulators give the robot. Each error is a standard deviation, and each "
    "robot draws its own from the `seed`.",
    {
        "lag": non_negative("Seconds before a command takes effect.", maximum=10, default=0),
        "pose_noise": non_negative("Standard deviation of the position, in metres.", default=0),
        "yaw_noise": non_negative("Standard deviation of the heading, in radians.", default=0),
        "placement_error": non_negative("Metres that it is set down off `start`.", default=0),
        "placement_yaw_error": non_negative("Radians that it is set down off `yaw`.", default=0),
        "odometry_distance_error": share("The share by which odometry misjudges distance.", 0),
        "odometry_turn_error": share("The share by which odometry misjudges each turn.", 0),
        "odometry_veer": non_negative(
            "Radians by which odometry's heading drifts for each metre driven.", default=0
        ),
        "localiser_error": non_negative(
            "Metres by which a localiser's fixes are off. Giving this or the next gives the robot "
            "a localiser, whose error jumps after each 0.25 m or 0.2 rad.",
            default=0,
        ),
        "localiser_yaw_error": non_negative("Radians by which its fixes are off.", default=0),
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
